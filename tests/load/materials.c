// Finding MTL files, materials and textures, and what their statements come to.
#include "load/models.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#define RED "newmtl a\nKd 1 0 0\n"
#define PAINTED_TRIANGLE TRIANGLE "usemtl a\nf 1 2 3\n"

static const gb_material *material_from(const char *statements) {
    text *mtl = new_text();
    print(mtl, "newmtl a\n%s\n", statements);
    const gb_scene *scene = load_with_mtl(mtl->bytes);
    assert_no_warning(scene);
    return material_of(scene, 0);
}

static void libraries_are_found(void **state) {
    (void)state;
    const char *const cases[][2] = {{"mtllib my old paints.mtl", "my old paints.mtl"},
                                    {"mtllib other.mtl b c.mtl # note", "b c.mtl"},
                                    {"mtllib \"other.mtl\" 'b c.mtl'", "b c.mtl"},
                                    {"mtllib other.mtl paints", "paints"},
                                    {"mtllib b\\ c.mtl", "b c.mtl"},
                                    {"mtllib other.mtl\nmtllib b.mtl\nmtllib ./b.mtl", "b.mtl"},
                                    {"mtllib #1 a#.mtl", "#1 a#.mtl"},
                                    {"mtllib .\\Look\\B.MTL", "look/b.mtl"},
                                    {"mtllib D:\\work\\b.mtl", "b.mtl"},
                                    {"mtllib untitled.mtl", "model.mtl"},
                                    {"mtllib untitled.mtl", "model.obj.mtl"},
                                    {"", "model.mtl"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scratch_clear();
        scratch_write_text("other.mtl", "newmtl b\n");
        scratch_write_text(cases[i][1], RED);
        text *obj = new_text();
        print(obj, PAINTED_TRIANGLE "%s\n", cases[i][0]);
        const gb_scene *scene = load(obj->bytes);
        assert_no_warning(scene);
        assert_null(find_note(scene, "repeated-material"));
        assert_triple(material_of(scene, 0)->color, 1, 0, 0, 0);
    }
}

static void what_is_missing_is_one_warning(void **state) {
    (void)state;
    const gb_scene *scene = load("\nmtllib gone.mtl\n" PAINTED_TRIANGLE);
    assert_note(scene, "missing-mtl", 2, 1);
    assert_contains(find_note(scene, "missing-mtl")->message, "gone.mtl");
    assert_null(find_note(scene, "missing-material"));
    assert_triple(material_of(scene, 0)->color, .8F, .8F, .8F, 0);

    assert_note(load_with_mtl("newmtl b\n"), "missing-material", 6, 1);
    assert_no_warning(load(TRIANGLE "usemtl (null)\nf 1 2 3\nusemtl unused\n"));
    scene = load_with_mtl("version https://git-lfs.example/spec/v1\n");
    assert_contains(find_note(scene, "bad-mtl")->message, "Git LFS");
    scene = load_with_mtl(RED "map_Kd gone %s.png\nKs 1 x\n");
    assert_note(scene, "missing-texture", 3, 1);
    assert_note(scene, "bad-number", 4, 1);
    assert_contains(find_note(scene, "missing-texture")->message, "gone %s.png");
    assert_string_equal(find_note(scene, "missing-texture")->file, "paints.mtl");
    assert_triple(material_of(scene, 0)->color, 1, 0, 0, 0);
}

static void names_are_matched_exactly_before_loosely(void **state) {
    (void)state;
    scratch_write_text("m.mtl",
                       "newmtl Wall #1\nKd 0.1\nnewmtl Wall #2\nKd 0.2\nnewmtl wall #2\nKd 0.3\n"
                       "newmtl # 4\nKd 0.4\nnewmtl \"old oak\" # note\nKd 0.5\nnewmtl tin\nKd 0.6\n"
                       "newmtl Wall #1\nKd 0.9\n");
    const char *const names[] = {"Wall #1", "Wall #2", "wall #2", "# 4", "Old Oak", "tin #note"};
    text *obj = new_text();
    print(obj, "mtllib m.mtl\n" TRIANGLE);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        print(obj, "usemtl %s\no %zu\ng\nf 1 2 3\n", names[i], i);
    const gb_scene *scene = load(obj->bytes);
    assert_note(scene, "repeated-material", 13, 1);
    for (uint32_t i = 0; i < COUNT_OF(names); i++) {
        assert_int_equal(gb_mesh_part(mesh_of(scene, 0), i)->material, i);
        assert_string_equal(gb_scene_material_name(scene, i), names[i]);
        assert_true(fabs(material_of(scene, i)->color[2] - .1 * (i + 1)) < 1e-6);
    }
}

static void d_counts_before_tr(void **state) {
    (void)state;
    const struct {
        const char *statements;
        float opacity;
    } cases[] = {{"d 0.25", .25F},         {"Tr 0.25", .75F},    {"d 0.25\nTr 0.5", .25F},
                 {"Tr 0.5\nd 0.25", .25F}, {"d 1\nTr 1", 1},     {"Tr 1", 1},
                 {"d 0\nTr 0", 1},         {"d -halo 0.5", .5F}, {"d 100", 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_true(material_from(cases[i].statements)->opacity == cases[i].opacity);

    const gb_scene *scene = load_with_mtl("newmtl a\nd 0\n");
    assert_note(scene, "invisible", 0, 1);
    assert_true(material_of(scene, 0)->opacity == 1);
    scene = load("mtllib paints.mtl\n" TRIANGLE "f 1 2 3\nusemtl a\nf 1 2 3\n");
    assert_true(material_of(scene, 0)->opacity == 0);
}

static void finishes_follow_the_file_but_not_its_defaults(void **state) {
    (void)state;
    const gb_material *material = material_from("Ks 0.75 0.5 0.25\nNs 30\nKe 17 12 4\nKd 255 51 0");
    assert_triple(material->specular, .75, .5, .25, 0);
    assert_triple(material->emission, 17, 12, 4, 0);
    assert_triple(material->color, 1, .2F, 0, 0);
    assert_true(material->roughness == .5F);
    material = material_from("Ks 1 1 1\nNs 0");
    assert_triple(material->specular, .5, .5, .5, 0);
    assert_true(material->roughness < 1);
    material = material_from("Ks 0 0 0\nNs 900\nPr 0.75\nPm 1");
    assert_true(material->roughness == .75F && material->metallic == 1 &&
                material->specular[0] > 0);

    write_tga("t.tga", 9, 9, 9);
    material = material_from("Ks 0 0 0\nKe 0 0 0\nmap_Ks t.tga\nmap_Ke t.tga");
    assert_true(material->specular_map.texture && material->specular[0] > 0);
    assert_triple(material->emission, 1, 1, 1, 0);
    assert_triple(material_of(load_with_mtl("newmtl a\nKe 1 1 1\nmap_Ke gone.png"), 0)->emission, 0,
                  0, 0, 0);
}

static void relief_maps_are_told_by_content(void **state) {
    (void)state;
    write_tga("normals.tga", 150, 110, 250);
    write_tga("heights.tga", 200, 200, 200);
    write_tga("brick.tga", 170, 80, 60);
    const gb_material *material = material_from("map_Bump -bm 0.5 normals.tga");
    assert_true(material->normal_map.texture && !material->bump_map.texture &&
                material->bump_scale == .5F);
    assert_non_null(material_from("bump brick.tga")->bump_map.texture);
    assert_non_null(material_from("norm heights.tga")->bump_map.texture);
    options.studio_maps = false;
    assert_null(material_from("bump heights.tga\nmap_Ks gone.png")->bump_map.texture);
}

// An image that holds only heights gets its slopes in place of its red and blue.
static void a_bump_map_that_is_also_a_colour_map_keeps_its_colours(void **state) {
    (void)state;
    write_tga("brick.tga", 170, 80, 60);
    const uint32_t brick = 0xff000000U | 60 << 16 | 80 << 8 | 170;
    const gb_material *both = material_from("bump brick.tga\nmap_Kd ./brick.tga");
    assert_int_equal(texel_of(both->color_map.texture, 0, 0), brick);
    options.texture = "brick.tga";
    assert_int_equal(texel_of(material_from("bump brick.tga")->bump_map.texture, 0, 0), brick);
}

static void unused_images_are_listed_but_not_decoded(void **state) {
    (void)state;
    scratch_write_text("a.png", "junk");
    scratch_write_text("b.png", "junk");
    options.studio_maps = false;
    const gb_scene *scene = load_with_mtl("newmtl a\nnorm a.png\nnewmtl b\nmap_Kd b.png\n");
    assert_no_warning(scene);
    assert_string_equal(gb_scene_file(scene, 2), "a.png");
    assert_string_equal(gb_scene_file(scene, 3), "b.png");
}

static void map_options_stand_on_either_side(void **state) {
    (void)state;
    write_tga("2 a.tga", 1, 2, 3);
    const char *const lines[] = {
        "map_Kd -blendu off -s 2 3 1 -o .5 -0.25 0 -mm 0 1 -clamp on 2 a.tga",
        "map_Kd 2 a.tga -clamp on -imfchan r -o 0,5 -0,25 -s 2 3 # note",
        "map_Kd -s 2 3 \"2 a.tga\" -o .5 -.25 -CLAMP ON"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        const gb_map *map = &material_from(lines[i])->color_map;
        assert_true(map->texture && map->clamp && map->scale[0] == 2 && map->scale[1] == 3);
        assert_true(map->offset[0] == .5F && map->offset[1] == -.25F);
    }
    assert_null(material_from("map_Kd\nmap_d \"\"\nmap_Kd .")->color_map.texture);
}

static void textures_are_found(void **state) {
    (void)state;
    const char *const cases[][2] = {{"..\\maps\\a.tga", "m/maps/a.tga"},
                                    {"Maps//A.TGA", "m/look/maps/a.tga"},
                                    {"maps/a.tga", "m/maps/a.tga"},
                                    {"C:\\Users\\x y\\maps\\a.tga", "m/look/maps/a.tga"},
                                    {"/home/x/1/2/3/4/5/6/7/a.tga", "m/a.tga"},
                                    {"file:///C:/a.tga", "m/look/a.tga"},
                                    {"a.tga", "m/Textures/a.tga"},
                                    {"a #1.tga", "m/look/a #1.tga"},
                                    {"a.tga #1", "m/look/a.tga"},
                                    {"a.tga", "m/look/a.tga"},
                                    {"\xc3\x84.tga", "m/look/\xe4.tga"},
                                    {"\xe4.tga", "m/look/a\xcc\x88.tga"},
                                    {"\xd0\xaf.tga", "m/look/\xd1\x8f.tga"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scratch_clear();
        text *mtl = new_text();
        print(mtl, "newmtl a\nmap_Kd %s\n", cases[i][0]);
        scratch_write_text("m/look/m.mtl", mtl->bytes);
        scratch_write_text("m/m.obj",
                           "mtllib look/m.mtl\nvt 0 0\nusemtl a\n" TRIANGLE "f 1/1 2/1 3/1\n");
        write_tga(cases[i][1], 1, 2, 3);
        const gb_scene *scene = load_file("m/m.obj");
        assert_no_warning(scene);
        assert_int_equal(texel_of(material_of(scene, 0)->color_map.texture, 0, 0), 0xff030201);
    }
}

static void an_exact_name_beats_a_guess(void **state) {
    (void)state;
    write_tga("A.tga", 1, 1, 1);
    write_tga("a.TGA", 2, 2, 2);
    assert_int_equal(texel_of(material_from("map_Kd x/a.TGA")->color_map.texture, 0, 0),
                     0xff020202);
    assert_int_equal(texel_of(material_from("map_Kd a.tga")->color_map.texture, 0, 0), 0xff010101);
}

// This would take minutes if it were quadratic.
static void very_many_materials_share_one_texture(void **state) {
    (void)state;
    enum { COUNT = 100000 };
    const char *const spellings[] = {"t.tga", "./t.tga", "T.TGA", "link.tga"};
    text *obj = new_text(), *mtl = new_text();
    print(obj, "mtllib m.mtl\nvt 0 0\n" TRIANGLE);
    print(mtl, "newmtl unused\nmap_Kd gone.png\n");
    for (int i = 0; i < COUNT; i++) {
        print(obj, "g %d\nusemtl m%d\nf 1/1 2/1 3/1\n", i, i);
        print(mtl, "newmtl m%d\nmap_Kd %s\n", COUNT - 1 - i, spellings[i % 4]);
    }
    write_tga("t.tga", 1, 2, 3);
    assert_int_equal(symlink("t.tga", "link.tga"), 0);
    scratch_write_text("m.mtl", mtl->bytes);
    const gb_scene *scene = load(obj->bytes);
    const gb_scene_info *info = gb_scene_get_info(scene);
    assert_no_warning(scene);
    assert_true(info->materials == COUNT && info->segments == COUNT && info->textures == 1);
    assert_ptr_equal(material_of(scene, 0)->color_map.texture,
                     material_of(scene, COUNT - 2)->color_map.texture);
}

// ---- Strangers

static void only_regular_files_are_opened(void **state) {
    (void)state;
    assert_true(mkfifo("pipe", 0600) == 0 && mkdir("folder", 0700) == 0);
    const gb_scene *scene = load_with_mtl("newmtl a\nmap_Kd pipe\nmap_d folder\n");
    assert_note(scene, "missing-texture", 2, 2);
    assert_contains(find_note(scene, "missing-texture")->message, "not a regular file");
    assert_note(load("mtllib pipe\nmtllib folder\n" PAINTED_TRIANGLE), "missing-mtl", 1, 2);
}

static void confinement_keeps_reads_inside(void **state) {
    (void)state;
    write_tga("inside-not/secret.tga", 1, 2, 3);
    write_tga("inside/maps/own.tga", 4, 5, 6);
    scratch_write_text("inside-not/secret.mtl", RED);
    assert_true(symlink("../inside-not/secret.tga", "inside/link.tga") == 0 &&
                symlink("../inside-not", "inside/door") == 0 &&
                symlink("maps/own.tga", "inside/alias.tga") == 0 &&
                symlink("inside", "front") == 0);
    text *mtl = new_text();
    print(mtl,
          "newmtl a\nmap_Kd alias.tga\nmap_d link.tga\nmap_Ks DOOR/secret.tga\n"
          "bump ../inside-not/secret.tga\nmap_Ke %s/inside-not/secret.tga\n",
          scratch_enter());
    scratch_write_text("inside/m.mtl", mtl->bytes);
    scratch_write_text("inside/m.obj", "mtllib door/secret.mtl\nmtllib m.mtl\n" PAINTED_TRIANGLE);
    assert_triple(material_of(load_file("inside/m.obj"), 0)->color, 1, 0, 0, 0);

    options.confine = "front/";
    const gb_scene *scene = load_file("inside/m.obj");
    assert_note(scene, "missing-mtl", 1, 1);
    assert_note(scene, "missing-texture", 3, 4);
    assert_int_equal(gb_scene_get_info(scene)->files, 3);
    assert_string_equal(gb_scene_file(scene, 2), "inside/alias.tga");
    assert_refused("inside/door/secret.mtl", GB_ERROR_FILE, "outside the confining folder");
    options.confine = "gone";
    assert_refused("inside/m.obj", GB_ERROR_FILE, "gone: cannot confine");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(libraries_are_found),
        load_test(what_is_missing_is_one_warning),
        load_test(names_are_matched_exactly_before_loosely),
        load_test(d_counts_before_tr),
        load_test(finishes_follow_the_file_but_not_its_defaults),
        load_test(relief_maps_are_told_by_content),
        load_test(a_bump_map_that_is_also_a_colour_map_keeps_its_colours),
        load_test(map_options_stand_on_either_side),
        load_test(unused_images_are_listed_but_not_decoded),
        load_test(textures_are_found),
        load_test(an_exact_name_beats_a_guess),
        load_test(very_many_materials_share_one_texture),
        load_test(only_regular_files_are_opened),
        load_test(confinement_keeps_reads_inside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
