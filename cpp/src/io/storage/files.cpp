// Saved files on disk.
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <random>
#include <system_error>

#include "support/text.hpp"
#include "tailwise/storage.hpp"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#else
#include <unistd.h>
#endif

namespace tailwise {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

void require_done(bool done) {
  if (!done) throw std::system_error(errno, std::generic_category());
}

/// With `fresh`, it must not exist yet.
File open_file(const fs::path& path, bool to_write, bool fresh = false) {
#ifdef _WIN32
  const int flags = to_write ? _O_WRONLY | (fresh ? _O_CREAT | _O_EXCL : 0) : _O_RDONLY;
  const int number = _wopen(path.c_str(), flags | _O_BINARY, _S_IREAD | _S_IWRITE);
  File file(number < 0 ? nullptr : _fdopen(number, to_write ? "wb" : "rb"));
#else
  File file(std::fopen(path.c_str(), fresh ? "wbx" : to_write ? "wb" : "rb"));
#endif
  require_done(file != nullptr);
  return file;
}

void write_all(const File& file, const std::string& bytes) {
  require_done(std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
               std::fflush(file.get()) == 0);
}

/// It keeps the file's permissions, and any link to it.
void replace_file(const fs::path& path, const std::string& bytes) {
  const fs::file_status old = fs::status(path);
  if (fs::exists(old) && !fs::is_regular_file(old))  // a pipe or a device has no old content
    return write_all(open_file(path, true), bytes);
  const fs::path target = fs::exists(old) ? fs::canonical(path) : path;
  std::random_device random;
  const unsigned name = random();
  const fs::path scratch = target.parent_path() / detail::text(".", name, "-", random(), ".tmp");
  File file = open_file(scratch, true, true);
  try {
    write_all(file, bytes);
#ifdef _WIN32
    require_done(_commit(_fileno(file.get())) == 0);
#else
    if (fs::exists(old)) fs::permissions(scratch, old.permissions());
    require_done(fsync(fileno(file.get())) == 0);
#endif
    file.reset();
    fs::rename(scratch, target);
  } catch (...) {
    file.reset();
    std::error_code ignored;
    fs::remove(scratch, ignored);
    throw;
  }
}

std::string read_file(const fs::path& path) {
  constexpr std::size_t kPiece = 1U << 16U;
  const File file = open_file(path, false);
  std::string bytes;
  // What does not begin as ours do is read no further: it may be huge, or have no end.
  for (std::size_t got = kPiece; got == kPiece && (bytes.empty() || bytes[0] == '\x89');) {
    const std::size_t size = bytes.size();
    bytes.resize(size + kPiece);
    got = std::fread(&bytes[size], 1, kPiece, file.get());
    bytes.resize(size + got);
  }
  require_done(std::ferror(file.get()) == 0);
  return bytes;
}

/// Names the file in any error.
template <class Work>
auto on_file(const std::string& path, const Work& work) {
  try {
    return work(fs::u8path(path));
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "Cannot use '" + path + "'");
  }
}

}  // namespace

void save(const Saved& item, const std::string& path) {
  on_file(path, [&](const fs::path& file) { replace_file(file, serialize(item)); });
}

Saved load(const std::string& path) { return deserialize(on_file(path, read_file)); }

}  // namespace tailwise
