#include "support/program.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace ceres_sip::test {

std::vector<double> Printout::NumbersAfter(
    const std::vector<std::string>& labels) const {
  size_t position = 0;
  for (const std::string& label : labels) {
    position = out.find(label, position);
    if (position == std::string::npos) {
      throw std::runtime_error("No '" + label + "' in:\n" + out + err);
    }
    position += label.size();
  }
  std::istringstream line(
      out.substr(position, out.find('\n', position) - position));
  std::vector<double> numbers;
  for (std::string word; line >> word;) {
    char* end = nullptr;
    const double number = std::strtod(word.c_str(), &end);
    if (end != word.c_str()) numbers.push_back(number);
  }
  return numbers;
}

Workspace::Workspace() {
  std::string name =
      std::filesystem::temp_directory_path() / "ceres-sip-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::runtime_error("Cannot make " + name);
  folder_ = name;
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

Printout Workspace::Run(const std::string& shell_command) const {
  setenv("WORKSPACE", folder_.c_str(), 1);
  setenv("PROGRAMS", CERES_SIP_PROGRAM_DIR, 1);
  setenv("DATA", CERES_SIP_DATA_DIR, 1);
  const int status =
      std::system((R"(cd "$WORKSPACE" && PATH="$PROGRAMS:$PATH" && ( )" +
                   shell_command + " ) </dev/null >.out 2>.err")
                      .c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, Read(".out"),
          Read(".err")};
}

void Workspace::Write(const std::string& name,
                      const std::string& contents) const {
  std::ofstream(folder_ / name, std::ios::binary) << contents;
}

std::string Workspace::Read(const std::string& name) const {
  std::ostringstream contents;
  contents << std::ifstream(folder_ / name, std::ios::binary).rdbuf();
  return contents.str();
}

bool IsPicture(const std::string& svg) {
  std::vector<std::string> open;
  for (size_t at = svg.find('<'); at != svg.npos; at = svg.find('<', at + 1)) {
    const size_t end = svg.find('>', at);
    if (end == svg.npos) return false;
    const std::string tag = svg.substr(at + 1, end - at - 1);
    if (tag.empty() || tag.find("nan") != tag.npos) return false;
    if (tag.front() == '/') {
      if (open.empty() || open.back() != tag.substr(1)) return false;
      open.pop_back();
    } else if (tag.back() != '/') {
      open.push_back(tag.substr(0, tag.find(' ')));
    }
  }
  return svg.rfind("<svg", 0) == 0 && open.empty();
}

}  // namespace ceres_sip::test
