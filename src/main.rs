fn main() -> std::process::ExitCode {
    outlook_web::run(std::env::args_os())
}
