from fieldapp.cli import main

main(prog_name="fieldapp")
