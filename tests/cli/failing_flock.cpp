// Preloaded, it stands for a file system without locks: flock fails with the errno in FLOCK_ERRNO.

#include <cerrno>
#include <cstdlib>
#include <string>

extern "C" int flock(int /*descriptor*/, int /*operation*/) {
  const char* number = std::getenv("FLOCK_ERRNO");
  errno = number != nullptr ? std::stoi(number) : ENOLCK;
  return -1;
}
