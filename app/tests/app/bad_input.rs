use std::fs;

use crate::run::*;

#[test]
fn bad_usage_and_bad_files_exit_2_with_the_cause() {
    let folder = Folder::new();
    fs::write(folder.path("broken.glb"), b"glTF\x02\0\0\0").unwrap();
    fs::write(folder.path("broken.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    for (arguments, cause) in [
        ("missing.glb", "missing.glb"),
        ("broken.glb", "broken.glb"),
        ("broken.obj", "line 2"),
        ("cty", "did you mean \"city\""),
        ("layers:cuont=2", "did you mean \"count\""),
        ("layers:count", "KEY=VALUE"),
        ("layers --set oclusion=off", "did you mean \"occlusion\""),
        ("layers --set prepass=maybe", "on, off"),
        ("layers --set prepass", "KEY=VALUE"),
        ("layers --preset fats", "did you mean \"fast\""),
        ("layers --camera frnt", "did you mean \"front\""),
        ("layers --path street", "no path \"street\""),
        ("layers --size 0x10", "WxH"),
        ("layers --size 99999x10", "WxH"),
        ("layers --eye 1,2 --target 0,0,0", "three finite numbers"),
        ("layers --eye nan,0,0 --target 0,0,0", "three finite numbers"),
        ("layers --eye 1,1,1 --target 1,1,1", "same point"),
        ("layers --eye 1,1,1", "--target"),
        ("layers --fov 180", "179"),
        ("layers --frames 0", "--frames"),
        ("layers --without wings", "indirect-count"),
        ("layers --without primitive-id --set occlusion=oracle", "needs primitive-id"),
        ("layers --set submit=instanced", "cannot be used with occlusion=pyramid"),
        ("layers --set raster=compute --set occlusion=oracle", "cannot be used with occlusion=oracle"),
        ("layers --set raster=compute --set depth-format=16", "keeps depth in floats"),
        ("layers --set raster=compute --view objects", "only the hardware draws that view"),
        ("layers --set cluster-size=100", "64, 128, 256"),
    ] {
        assert_refused(&mut folder.zlab(&format!("capture --out out {arguments}")), 2, cause);
    }
    assert_refused(&mut folder.zlab("diagnose layers --budget -1"), 2, "expected seconds");
    assert!(!folder.path("out").exists());
    assert_refused(&mut folder.zlab("capture layers --out broken.obj/out"), 2, "cannot write broken.obj/out");
}

#[test]
fn no_driver_or_no_such_device_exits_3() {
    let folder = Folder::new();
    let mut command = folder.zlab("capture layers --out out");
    command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    assert_refused(&mut command, 3, "no Vulkan driver");
    assert_refused(&mut folder.zlab("verify layers --device 99"), 3, "none matches \"99\"");
}

#[cfg(target_os = "linux")]
#[test]
fn no_display_exits_2_and_points_to_capture() {
    let folder = Folder::new();
    assert_refused(&mut folder.zlab("layers"), 2, "zlab capture");
    assert_refused(folder.zlab("explore layers").env("DISPLAY", "nonsense"), 2, "DISPLAY=nonsense");
    assert_refused(folder.zlab("layers").env("WAYLAND_DISPLAY", "gone"), 2, "WAYLAND_DISPLAY");
}
