use twinframe::Scene;

use crate::samples::SQUARE_OBJ;
use crate::support::*;

const FLAG: &str = "`LoadOptions::allow_outside_files`";

/// A model in `model/` whose texture is `reference`, in which ROOT is the folder above.
fn naming(reference: &str) -> Folder {
    let folder = Folder::new().with("model/a.obj", SQUARE_OBJ);
    let reference = reference.replace("ROOT", folder.path("").to_str().unwrap());
    folder.with("model/paint.mtl", format!("newmtl paint\nmap_Kd {reference}\n"))
}

fn assert_needs_the_flag(folder: &Folder) {
    let scene = folder.load("model/a.obj");
    assert_shows(&scene, PLAIN);
    assert_warns(&scene, FLAG);
    let mut options = y_up();
    options.allow_outside_files = true;
    let scene = Scene::load_with(folder.path("model/a.obj"), &options).unwrap();
    assert_cleanly_shows(&scene, FOUR_COLORS);
}

#[test]
fn paths_from_another_machine_are_followed() {
    for (reference, file) in [
        ("Maps\\Wood.PNG", "maps/wood.png"),
        (".\\maps\\\\wood.png", "MAPS/Wood.png"),
        ("../model/wood.png", "wood.png"),
        ("C:\\Users\\me\\Desktop\\wood.png", "wood.png"),
        ("D:\\work\\oak\\wood.png", "oak/wood.png"),
        ("/home/me/wood.png", "textures/wood.png"),
        ("file:///C:/me/wood.png", "wood.png"),
        ("//project/wood.png", "wood.png"),
        ("ROOT/model/oak/wood.png", "oak/wood.png"),
    ] {
        let folder = naming(reference).with(&format!("model/{file}"), four_colors());
        assert_cleanly_shows(&folder.load("model/a.obj"), FOUR_COLORS);
    }
}

#[test]
fn a_file_that_has_moved_is_used_with_a_warning() {
    let scene =
        naming("../maps/wood.png").with("model/wood.png", four_colors()).load("model/a.obj");
    assert_shows(&scene, FOUR_COLORS);
    assert_warns(&scene, "used instead");
}

#[test]
fn maps_lie_beside_their_library() {
    let folder = Folder::new().with("a.obj", SQUARE_OBJ.replace("paint.mtl", "sub/paint.mtl"));
    let folder = folder.with("sub/paint.mtl", "newmtl paint\nmap_Kd wood.png");
    assert_cleanly_shows(&folder.with("sub/wood.png", four_colors()).load("a.obj"), FOUR_COLORS);
}

#[test]
fn files_outside_the_folder_need_the_flag() {
    for reference in
        ["../model2/wood.png", "maps\\..\\..\\model2\\wood.png", "ROOT/model2/wood.png"]
    {
        assert_needs_the_flag(&naming(reference).with("model2/wood.png", four_colors()));
    }
}

#[test]
fn a_warning_does_not_tell_whether_an_outside_file_exists() {
    let present = naming("../wood.png").with("wood.png", four_colors()).load("model/a.obj");
    assert_eq!(present.warnings(), naming("../wood.png").load("model/a.obj").warnings());
}

#[test]
fn a_url_is_never_fetched() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/wood.png", listener.local_addr().unwrap());
    assert_warns(&naming(&url).load("model/a.obj"), "is a URL");
    assert!(listener.accept().is_err());
}

#[test]
fn a_model_given_as_bytes_has_no_folder() {
    assert_warns(&load(SQUARE_OBJ), FLAG);
}

#[cfg(unix)]
#[test]
fn links_may_not_lead_outside() {
    use std::os::unix::fs::symlink;

    for (reference, link, target) in
        [("wood.png", "wood.png", "../out/wood.png"), ("maps/wood.png", "maps", "../out")]
    {
        let folder = naming(reference).with("out/wood.png", four_colors());
        symlink(target, folder.path("model").join(link)).unwrap();
        assert_needs_the_flag(&folder);
    }
    let folder = naming("wood.png").with("model/real.png", four_colors());
    symlink("real.png", folder.path("model/wood.png")).unwrap();
    symlink("model", folder.path("alias")).unwrap();
    assert_cleanly_shows(&folder.load("alias/a.obj"), FOUR_COLORS);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_not_waited_for() {
    let folder = naming("wood.png");
    let pipe = folder.path("model/wood.png");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_warns(&folder.load("model/a.obj"), "is a pipe");
    assert!(Scene::load(&pipe).unwrap_err().to_string().contains("wood.png: is a pipe"));
}
