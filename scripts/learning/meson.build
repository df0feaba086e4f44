executable('describe', 'describe.cc', dependencies: core_dep, build_by_default: false)
