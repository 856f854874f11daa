//! A server that was written before a call was added still builds.

use fardrive_control::tonic::codegen::tokio_stream::{Empty, empty};
use fardrive_control::tonic::{Code, Request, Response, Status, async_trait};
use fardrive_control::v1::control_server::Control;
use fardrive_control::v1::{RunProgress, RunRequest, Update};

struct Mock;

#[async_trait]
impl Control for Mock {
    type WatchStream = Empty<Result<Update, Status>>;
    type RunStream = Empty<Result<RunProgress, Status>>;

    async fn run(&self, _: Request<RunRequest>) -> Result<Response<Self::RunStream>, Status> {
        Ok(Response::new(empty()))
    }
}

#[tokio::test]
async fn a_call_that_it_lacks_is_answered_as_unimplemented() {
    let request = || Request::new(RunRequest::default());
    assert!(Mock.run(request()).await.is_ok());
    assert_eq!(Mock.start(request()).await.err().unwrap().code(), Code::Unimplemented);
}
