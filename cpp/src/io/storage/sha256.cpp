#include <array>
#include <cmath>

#include "io/storage/storage.hpp"

namespace tailwise::detail {
namespace {

using Word = std::uint32_t;
using Hash = std::array<Word, 8>;
constexpr std::size_t kHashBlock = 64;

/// The first 32 bits after the point, in the square and the cube roots of the first primes.
struct HashConstants {
  Hash start{};
  std::array<Word, 64> round{};

  HashConstants() {
    const auto fraction = [](double root) {
      return static_cast<Word>(std::ldexp(root - std::floor(root), 32));
    };
    for (std::size_t found = 0, number = 2; found < round.size(); ++number) {
      std::size_t factor = 2;
      while (number % factor != 0) ++factor;
      if (factor < number) continue;
      const auto prime = static_cast<double>(number);
      if (found < start.size()) start[found] = fraction(std::sqrt(prime));
      round[found++] = fraction(std::cbrt(prime));
    }
  }
};

Word rotated(Word word, unsigned by) { return word >> by | word << (32 - by); }

void compress(Hash& hash, const char* block, const HashConstants& constants) {
  std::array<Word, 64> w{};
  for (std::size_t i = 0; i < kHashBlock; ++i)
    w[i / 4] = w[i / 4] << 8U | static_cast<unsigned char>(block[i]);
  for (std::size_t t = 16; t < w.size(); ++t) {
    w[t] = w[t - 16] + (rotated(w[t - 15], 7) ^ rotated(w[t - 15], 18) ^ w[t - 15] >> 3U) +
           w[t - 7] + (rotated(w[t - 2], 17) ^ rotated(w[t - 2], 19) ^ w[t - 2] >> 10U);
  }
  Hash work = hash;
  for (std::size_t t = 0; t < w.size(); ++t) {
    const auto [a, b, c, d, e, f, g, h] = work;
    const Word first = h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) +
                       ((e & f) ^ (~e & g)) + constants.round[t] + w[t];
    const Word second =
        (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    work = {first + second, a, b, c, d + first, e, f, g};
  }
  for (std::size_t i = 0; i < hash.size(); ++i) hash[i] += work[i];
}

void append_big_endian(std::string& out, std::uint64_t number, unsigned bytes) {
  while (bytes-- > 0) out += static_cast<char>(number >> (8 * bytes) & 0xFFU);
}

}  // namespace

std::string sha256(std::string_view bytes) {
  static const HashConstants constants;
  Hash hash = constants.start;
  const std::size_t whole = bytes.size() - bytes.size() % kHashBlock;
  for (std::size_t at = 0; at < whole; at += kHashBlock) compress(hash, &bytes[at], constants);
  std::string last = std::string(bytes.substr(whole)) + '\x80';
  while ((last.size() + 8) % kHashBlock != 0) last += '\0';
  append_big_endian(last, 8 * std::uint64_t{bytes.size()}, 8);
  for (std::size_t at = 0; at < last.size(); at += kHashBlock) compress(hash, &last[at], constants);
  std::string digest;
  for (const Word word : hash) append_big_endian(digest, word, 4);
  return digest;
}

}  // namespace tailwise::detail
