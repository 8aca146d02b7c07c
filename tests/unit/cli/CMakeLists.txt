oomoga_test(cli_test oomoga_cli)
