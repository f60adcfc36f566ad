from ota_harness.launcher import main

main()
