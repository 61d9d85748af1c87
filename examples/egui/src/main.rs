//! TodoMVC in a window. It saves to `todos.json`, or to the file that is its argument.

use slice_runtime::persist::FileStorage;
use todomvc_egui::View;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("todos.json".into());
    let (store, saver) = todomvc::open(FileStorage::open(path), |builder| builder);
    let mut view = View::new(store.clone());
    let mut repaint = None;
    eframe::run_ui_native("todos", eframe::NativeOptions::default(), move |ui, _| {
        // A change may come from another thread, as the saver's errors do.
        repaint.get_or_insert_with(|| {
            let context = ui.ctx().clone();
            store.subscribe(move |_| context.request_repaint())
        });
        egui::CentralPanel::default().show(ui, |ui| view.draw(ui));
    })?;
    Ok(saver.map_or(Ok(()), |saver| saver.close())?)
}
