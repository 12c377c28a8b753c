// The cameras that make no sense. In a message, each field is named as "gb_camera.field".
#ifndef GB_SCENE_CAMERA_CHECK_H
#define GB_SCENE_CAMERA_CHECK_H

#include <guardband/camera.h>

// After a success, the numbers of each field are all finite or all NaN.
gb_status gb_camera_check(const gb_camera *camera, gb_error *error);

#endif
