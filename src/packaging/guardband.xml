<?xml version="1.0" encoding="UTF-8"?>
<!-- The desktop's database knows the other formats. PLY has no registered type, so this is the name
     that other viewers use. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/vnd.ply">
    <comment>PLY model</comment>
    <magic>
      <match type="string" offset="0" value="ply\nformat "/>
      <match type="string" offset="0" value="ply\r\nformat "/>
    </magic>
    <glob pattern="*.ply"/>
  </mime-type>
</mime-info>
