# The newest Ceres, Eigen and g++ that conda-forge has. `./run test --conda` makes
# this environment in build-conda/ and tests with it.
name: ceres-sip
channels:
  - conda-forge
dependencies:
  - ceres-solver >=2.2
  - eigen
  - cxx-compiler
  - c-compiler
  - cmake
  - make
  - libboost-devel
  - cli11
  - nlohmann_json
