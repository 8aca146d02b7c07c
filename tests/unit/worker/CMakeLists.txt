oomoga_test(worker_test oomoga_worker absl::strings absl::str_format CLI11::CLI11)
