from geoitu.cli.main import main

main()
