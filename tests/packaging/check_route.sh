#!/usr/bin/env bash
# check_route.sh ROUTE SOURCE_DIR BUILD_DIR: uses the library as a user would.
set -euxo pipefail
route=$1 source_dir=$2 build_dir=$3

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CCACHE_BASEDIR=$scratch

# build_and_run_consumer NAMES CMAKE_ARGS... A name is one of the consumer's sets
# of flags, or "readme" for the README's program, which must print what it shows.
build_and_run_consumer() {
  local name
  cp -R "$source_dir/tests/packaging/consumer" .
  readme_block cpp >consumer/readme.cc
  cmake -S consumer -B build "${@:2}"
  for name in $1; do
    if [[ $name == readme ]]; then
      cmake --build build --target readme
      build/readme | diff - <(readme_block text)
    else
      cmake --build build --target "user_$name"
      "build/user_$name"
    fi
  done
}

# Prints the README's first block in this language.
readme_block() {
  awk -v fence="\`\`\`$1" '/^```/ { if (inside) exit; inside = $0 == fence; next }
                         inside' "$source_dir/README.md"
}

# The linker may swap an inline function for the user's copy. The library must
# hold none whose meaning depends on flags.
check_no_shared_inline_code() {
  nm --demangle --defined-only "$@" >symbols
  grep -q ' ceres_sip::' symbols
  ! grep -E '\<Eigen::|ActivePoint\>|BlockSummary|std::is(nan|inf|finite)\(' symbols
}

check_exports() {
  nm --dynamic --demangle --defined-only "$1" | cut -c 20- >exports
  grep -q '^ceres_sip::Problem::' exports
  ! grep -vE '^((vtable|typeinfo|typeinfo name) for )?ceres_sip::' exports &&
    ! grep -E 'Eigen|Impl|Domain\>[^ ]*\(|Search|Exchange' exports
}

# The tree is moved first, to show that it records no path.
use_installed_tree() {
  mv "$1" moved
  if grep -rF -e "$source_dir" -e "$scratch" --include='*.cmake' moved; then
    exit 1
  fi
  if [[ -e $build_dir/bin/ceres_sip_fit ]]; then
    printf '0 1\n1 3\n2 2\n' | moved/bin/ceres_sip_fit - --degree 2 --increasing
  fi
  build_and_run_consumer "$2" -DCMAKE_PREFIX_PATH="$scratch/moved"
}

case $route in
  install)
    cmake --install "$build_dir" --prefix "$scratch/prefix"
    find prefix -name libceres_sip.a -print | while read -r library; do
      check_no_shared_inline_code "$library"
    done
    use_installed_tree prefix 'plain native asan fast bare'
    ;;
  versions)
    cmake --install "$build_dir" --prefix "$scratch/prefix"
    mkdir -p other/ceres
    echo 'set(Ceres_VERSION 2.99.0)' >other/CeresConfig.cmake
    printf '#define CERES_VERSION_%s\n' 'MAJOR 2' 'MINOR 99' >other/ceres/version.h
    if cmake -S "$source_dir/tests/packaging/consumer" -B build \
      -DCMAKE_PREFIX_PATH="$scratch/prefix" -DCeres_DIR="$scratch/other" &>log; then
      exit 1
    fi
    grep 'ceres-sip was built with Ceres' log
    if "$CXX" -E -Iother -x c++ prefix/include/ceres_sip/internal/ceres_version.h &>log; then
      exit 1
    fi
    grep 'ceres-sip was built with Ceres' log
    ;;
  deb)
    cpack --config "$build_dir/CPackConfig.cmake" -B "$scratch"
    dpkg-deb --field ceres-sip_*.deb Depends | grep libceres-dev
    dpkg-deb --extract ceres-sip_*.deb unpacked
    use_installed_tree unpacked/usr readme
    ;;
  fetch)
    # A repository of the files as they are now, committed or not.
    git init --quiet origin
    cp -R "$source_dir"/{CMakeLists.txt,cmake,plugin,adapters,examples,tests} origin
    git -C origin add .
    git -C origin -c user.name=test -c user.email= -c commit.gpgsign=false \
      commit --quiet --message snapshot
    # A parent whose every choice differs from ours.
    build_and_run_consumer plain -DURL="file://$scratch/origin" \
      -DBUILD_TESTING=ON -DBUILD_SHARED_LIBS=ON -DCMAKE_BUILD_TYPE=Debug \
      -DCMAKE_CXX_FLAGS_DEBUG=-O0 -DCMAKE_CXX_FLAGS='-march=native -ffast-math' \
      -DTAG="$(git -C origin rev-parse HEAD)"
    check_exports build/_deps/ceressip-build/plugin/libceres_sip.so
    # The objects, as the shared library may hold a static Ceres too.
    mapfile -t objects < <(find build/_deps/ceressip-build/plugin -name '*.o')
    check_no_shared_inline_code "${objects[@]}"
    test ! -e build/_deps/ceressip-build/tests
    test ! -e build/_deps/ceressip-build/examples
    ;;
  minimal)
    cmake -S "$source_dir" -B build -DBUILD_TESTING=OFF \
      -DCMAKE_DISABLE_FIND_PACKAGE_{Boost,CLI11,nlohmann_json}=ON 2>&1 | tee log
    grep 'ceres_sip_fit is skipped' log
    grep 'CMAKE_BUILD_TYPE:STRING=Release' build/CMakeCache.txt
    ;;
  *) exit 2 ;;
esac
