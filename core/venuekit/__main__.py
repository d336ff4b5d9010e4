from venuekit.cli import main

main(prog_name="venuekit")
