from pmgp_cli.main import main

main()
