# The Debian packages that the project needs. Sourced by run and .ci/lint.

build_packages=(g++ make cmake ccache libceres-dev libcli11-dev
                nlohmann-json3-dev libboost-test-dev)
# The tests build a .deb and fetch the project from a git repository.
test_packages=(git dpkg-dev file)
benchmark_packages=(pkgconf libnlopt-cxx-dev libglpk-dev coinor-libipopt-dev)
clang_packages=(clang libclang-rt-dev)
lint_packages=(clang-format clang-tidy)

# Installs those of its arguments that are missing. Without apt, it installs
# nothing: CMake will find out whether anything is missing.
install_packages() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>&1) == ?i* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing missing packages: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install ${missing[*]}"
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  # One unreachable source fails the update, and need not fail the install.
  "${apt[@]}" update || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}
