//! The time of a warm login, beside that of the password check in it.

use ems_tests::{GatewayEvent, PASSWORD};
use serde_json::json;

use crate::figures::{at_most, median, timed};
use crate::stack::{Stack, Via};

const LOGINS: usize = 60;

pub async fn run() {
    let app = Stack::start(Via::Engine).await;
    app.restart(&[("BCRYPT_COST", "10")]);
    let (user, hash) = (app.register(json!({})).await, bcrypt::hash(PASSWORD, 10).expect("a hash"));
    let mut function = app.process("login");
    let attempt = |email: &str, password| {
        GatewayEvent::post("/api/auth/login").json(&json!({ "email": email, "password": password }))
    };

    let mut samples = [(); 4].map(|()| Vec::new());
    for round in 0..LOGINS {
        let (is_right, millis) = timed(async { bcrypt::verify(PASSWORD, &hash) }).await;
        assert!(is_right.expect("a hash"));
        samples[0].push(millis);
        let stranger = format!("nobody{round}@university.example");
        let attempts = [(&user.email, PASSWORD, 200), (&user.email, "a wrong guess", 401), (&stranger, PASSWORD, 401)];
        for ((email, password, status), samples) in attempts.into_iter().zip(&mut samples[1..]) {
            let (answer, millis) = timed(function.call(attempt(email, password))).await;
            answer.expect(status);
            samples.push(millis);
        }
    }
    let [check, login, wrong, unknown] = samples.map(|samples| median(&samples));
    println!(
        "bcrypt {check:.1} ms, login {login:.1} ms, wrong password {wrong:.1} ms, unknown address {unknown:.1} ms"
    );
    at_most("Login over one bcrypt check", login / check, 1.1);
}
