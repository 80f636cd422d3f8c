//! The layers that refuse other sites' requests, and those without the token.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::error::ApiError;
use crate::server::access::Access;

pub(super) async fn same_site(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    if !access.is_same_site(request.headers()) {
        let cause = "the Origin or Host of this request is another site's; --allow-host NAME admits a proxy's name";
        return Err(ApiError::new(StatusCode::FORBIDDEN, cause));
    }
    let mut response = next.run(request).await;
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, header::HeaderValue::from_static("nosniff"));
    Ok(response)
}

pub(super) async fn bearer(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    let header = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    let offered =
        header.and_then(|text| text.split_once(' ')).filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    if !access.accepts(offered.map(|(_, token)| token.trim())) {
        return Err(ApiError::new(
            StatusCode::UNAUTHORIZED,
            "this engine wants its token, as Authorization: Bearer TOKEN",
        ));
    }
    Ok(next.run(request).await)
}
