//! The control API and the web page, on one port.

mod console;
mod report;
mod rpc;
mod target;
mod token;
mod web;

use axum::Router;
use axum::serve::ListenerExt;
use fardrive_control::v1::DESCRIPTORS;
use fardrive_control::v1::control_server::{ControlServer, SERVICE_NAME};
use tokio::net::TcpListener;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::pb::FILE_DESCRIPTOR_SET as HEALTH_DESCRIPTORS;

pub use rpc::{Api, RomMaker};

use rpc::LARGEST_REQUEST;

/// Must be called inside a tokio runtime.
pub fn router(api: Api, token: String) -> Router {
    let (reporter, health) = tonic_health::server::health_reporter();
    tokio::spawn(async move {
        reporter.set_service_status(SERVICE_NAME, ServingStatus::Serving).await;
    });
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(HEALTH_DESCRIPTORS)
    };
    let valid = "the build made these descriptors";
    let guard = token::TokenCheck { token, seats: api.reloader.seats.clone() };
    Routes::new(ControlServer::new(api.clone()).max_decoding_message_size(LARGEST_REQUEST))
        .add_service(health)
        .add_service(reflection().build_v1().expect(valid))
        .add_service(reflection().build_v1alpha().expect(valid))
        .into_axum_router()
        .merge(web::router(api))
        .layer(axum::middleware::from_fn_with_state(guard.into(), token::check))
}

pub async fn serve(listener: TcpListener, router: Router) {
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    // It retries a failed accept, and so never ends.
    axum::serve(listener, router).await.ok();
}
