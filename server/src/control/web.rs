//! The web page's files, and the control API as JSON for it: `POST /api/METHOD`.

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use fardrive_control::v1::control_server::Control;
use fardrive_control::v1::{File, WatchRequest};
use fardrive_proto::links::{LINKS, LinkRow};
use fardrive_text::Charset;
use serde::de::DeserializeOwned;
use serde_json::json;
use tokio_stream::StreamExt;
use tonic::{Code, Request, Status};

use super::report;
use super::rpc::{Api, LARGEST_REQUEST};

const ASSETS: [(&str, &str, &str); 7] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("/page.js", "text/javascript; charset=utf-8", include_str!("page/page.js")),
    ("/machine.js", "text/javascript; charset=utf-8", include_str!("page/machine.js")),
    ("/actions.js", "text/javascript; charset=utf-8", include_str!("page/actions.js")),
    ("/common.js", "text/javascript; charset=utf-8", include_str!("page/common.js")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
];

pub fn is_asset(path: &str) -> bool {
    ASSETS.iter().any(|asset| asset.0 == path)
}

pub fn router(api: Api) -> Router {
    let mut router = Router::new().route("/api/{method}", post(call));
    let option =
        |link: &LinkRow| format!("<option value=\"{}\">{}</option>", link.name, link.title);
    let links: String = LINKS.iter().map(option).collect();
    for (path, kind, text) in ASSETS {
        let text = text.replace("<!-- links -->", &links);
        router = router.route(path, get(async move || ([(CONTENT_TYPE, kind)], text)));
    }
    router.layer(DefaultBodyLimit::max(LARGEST_REQUEST)).with_state(api)
}

pub fn failure(status: &Status) -> Response {
    let code = match status.code() {
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::InvalidArgument => StatusCode::BAD_REQUEST,
        Code::FailedPrecondition => StatusCode::CONFLICT,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    };
    (code, status.message().to_owned()).into_response()
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<Request<T>, Status> {
    let parsed = serde_json::from_slice(json);
    parsed.map(Request::new).map_err(|error| Status::invalid_argument(error.to_string()))
}

fn text(codes: &[u8]) -> String {
    let lines = codes.split(|&code| code == b'\n').map(|line| Charset::International.decode(line));
    lines.collect::<Vec<_>>().join("\n")
}

async fn call(State(api): State<Api>, Path(method): Path<String>, json: Bytes) -> Response {
    dispatch(&api, &method, &json).await.unwrap_or_else(|status| failure(&status))
}

async fn dispatch(api: &Api, method: &str, json: &[u8]) -> Result<Response, Status> {
    macro_rules! forward {
        ($($name:literal $handler:ident)*) => {
            match method {
                $($name => Json(api.$handler(parse(json)?).await?.into_inner()).into_response(),)*
                _ => return Err(Status::not_found("there is no such method")),
            }
        };
    }
    Ok(match method {
        "MakeRom" => {
            let File { data, has_key } = api.make_rom(parse(json)?).await?.into_inner();
            ([("fardrive-has-key", has_key.to_string())], data).into_response()
        }
        "FetchFile" => api.read_file(parse(json)?).await?.into_inner().data.into_response(),
        "ReadScreen" => {
            let rows = api.get_screen(parse(json)?).await?.into_inner().rows;
            Json(json!({ "text": text(&rows.join(&b'\n')) })).into_response()
        }
        "Run" => {
            let (mut progress, mut output, mut code) =
                (api.run(parse(json)?).await?.into_inner(), Vec::new(), None);
            while let Some(step) = progress.next().await.transpose()? {
                output.extend(step.output);
                code = step.exit_code;
            }
            Json(json!({ "text": text(&output), "exit_code": code })).into_response()
        }
        // One update for each request: browsers allow a site only a few open ones.
        "Watch" => {
            let WatchRequest { after } = parse(json)?.into_inner();
            Json(report::update(api.lab(), after)).into_response()
        }
        _ => fardrive_control::for_each_unary_call!(forward),
    })
}
