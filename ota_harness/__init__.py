"""The entry points, under a name that no user's project has. The Python interface is `harness`.

`harness` and `drivers` are common names, so nothing here imports either until it has checked whose they are.
"""
