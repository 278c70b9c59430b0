// SHA-256, as in FIPS 180-4. The library links nothing that has it.
#pragma once

#include <string>
#include <string_view>

namespace tailwise::detail {

constexpr std::size_t kDigestSize = 32;

std::string sha256(std::string_view bytes);

}  // namespace tailwise::detail
