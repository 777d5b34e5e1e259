//! Drops a file on a window as a file manager does, by the XDND protocol.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{COPY_DEPTH_FROM_PARENT, CURRENT_TIME};

use crate::window::Window;

const VERSION: u32 = 5;

pub fn drop_file(window: &Window, name: &str) {
    let (server, screen) = x11rb::connect(Some(&window.desktop.display)).unwrap();
    let atom =
        |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let (source, root) = (server.generate_id().unwrap(), server.setup().roots[screen].root);
    let (depth, class) = (COPY_DEPTH_FROM_PARENT, WindowClass::INPUT_ONLY);
    server
        .create_window(depth, source, root, 0, 0, 1, 1, 0, class, 0, &Default::default())
        .unwrap();
    server.set_selection_owner(source, atom("XdndSelection"), CURRENT_TIME).unwrap();
    let send = |kind: &str, data: [u32; 5]| {
        let message = ClientMessageEvent::new(32, window.id, atom(kind), data);
        server.send_event(false, window.id, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    };

    send("XdndEnter", [source, VERSION << 24, atom("text/uri-list"), 0, 0]);
    send("XdndPosition", [source, 0, 0, CURRENT_TIME, atom("XdndActionCopy")]);
    let request = window.wait("a request for the file's name", || match server.poll_for_event() {
        Ok(Some(Event::SelectionRequest(request))) => Some(request),
        _ => None,
    });
    let SelectionRequestEvent { requestor, selection, target, property, time, .. } = request;
    let uri = format!("file://{}\r\n", window.desktop.path(name).display());
    server
        .change_property8(PropMode::REPLACE, requestor, property, target, uri.as_bytes())
        .unwrap();
    let response_type = SELECTION_NOTIFY_EVENT;
    let answer = SelectionNotifyEvent {
        response_type,
        sequence: 0,
        time,
        requestor,
        selection,
        target,
        property,
    };
    server.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap();
    send("XdndDrop", [source, 0, CURRENT_TIME, 0, 0]);
}
