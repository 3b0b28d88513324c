fn main() -> std::process::ExitCode {
    ems_functions::run(ems_functions::route_table::APP)
}
