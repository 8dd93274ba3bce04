//! The sign-in host. The app sends its tab here for a code, and trades that for a token.

use axum::{
    http::{StatusCode, header},
    response::{Html, IntoResponse, Redirect, Response},
};

use super::{SignIn, World, server::Request};

const LOGIN: &str = include_str!("web/login.html");

/// The real page shows no code until "More details" is clicked.
const REFUSAL: &str = "<h1>You cannot access this right now</h1><script>$Config = {pgid: 'ConvergedConditionalAccess', sErrorCode: '53003'}</script>";

/// It has no box to type in, and shows its number once the push has gone out.
const PUSH: &str = "<script>fetch('/common/SAS/BeginAuth', {method: 'POST'}).then((answer) => answer.ok && \
    document.forms[0].insertAdjacentHTML('beforeend', '<b id=idRichContext_DisplaySign>42</b>'))</script><input hidden ";

fn cookie(world: &World) -> String {
    format!("ESTSAUTH=signed-in-{}", world.cookie_generation)
}

pub fn token(world: &World) -> String {
    format!("token-{}", world.token_generation)
}

/// A token without a visit to the sign-in host, which only single sign-on gives.
pub fn renew(world: &World) -> Option<String> {
    (world.scenario.sign_in == SignIn::Automatic).then(|| token(world))
}

pub fn authorize(world: &World, request: &Request<'_>) -> Response {
    let (back_to, has_cookie) = (request.parameter("redirect_uri"), request.header("cookie").contains(&cookie(world)));
    let is_for_mail = ["/mail", "/calendar"].iter().any(|app| back_to.contains(app));
    match world.scenario.sign_in {
        _ if request.parameter("prompt") == "select_account" => Html(LOGIN).into_response(),
        SignIn::PromptsOutsideMail if !has_cookie && !is_for_mail => Html(LOGIN).into_response(),
        SignIn::AsksForPush if !has_cookie => Html(LOGIN.replace("<input ", PUSH)).into_response(),
        SignIn::Blocked if !has_cookie => {
            Html(LOGIN.replace("<h1>Sign in</h1>", REFUSAL).replace("<input ", "<input hidden ")).into_response()
        }
        SignIn::FormPost => {
            let landing = back_to.split("/mail").next().unwrap_or_default();
            Html(format!(
                "<form method=post action='{landing}/owa/'></form><script>document.forms[0].submit()</script>"
            ))
            .into_response()
        }
        SignIn::OnlyInWindow if request.header("user-agent").contains("Headless") => {
            Html("Taking you to your organization").into_response()
        }
        SignIn::Persistent | SignIn::SessionOnly | SignIn::HangsWithoutWindow if !has_cookie => {
            Html(LOGIN).into_response()
        }
        _ => Redirect::to(&format!("{back_to}#code=granted")).into_response(),
    }
}

pub fn log_in(world: &mut World, request: &Request<'_>) -> Response {
    if request.parameter("prompt") == "select_account" {
        std::mem::swap(&mut world.mailbox, &mut world.shared_mailbox);
    }
    let lifetime = if world.scenario.sign_in != SignIn::SessionOnly { "; Max-Age=7776000" } else { "" };
    let headers = [
        (header::SET_COOKIE, format!("{}; Path=/; HttpOnly{lifetime}", cookie(world))),
        (header::LOCATION, format!("{}#code=granted", request.parameter("redirect_uri"))),
    ];
    (StatusCode::SEE_OTHER, headers).into_response()
}
