fn main() -> std::process::ExitCode {
    llstep::main()
}
