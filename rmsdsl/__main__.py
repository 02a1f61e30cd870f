from rmsdsl.cli import main

main()
