#include "formats/lists/text_file.hpp"

#include <iconv.h>

#include <clocale>
#include <cstdint>
#include <cwctype>
#include <optional>

#include "support/fail.hpp"
#include "support/utf8.hpp"

namespace nitf::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

std::optional<std::string> to_utf8(std::string text, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string result(2 * text.size(), '\0');
  char *in = text.data(), *out = result.data();
  size_t in_left = text.size(), out_left = result.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  result.resize(result.size() - out_left);
  return in_left == 0 ? std::optional(result) : std::nullopt;
}

// Without a mark, the zero bytes of a first letter give it away.
const char* wide_encoding(std::string_view text) {
  if (text.size() < 4) return nullptr;
  if (text.starts_with("\xFF\xFE\0\0"sv) || text.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (text.starts_with("\0\0"sv)) return "UTF-32BE";
  if (text.starts_with("\xFF\xFE") || text[1] == 0) return "UTF-16LE";
  if (text.starts_with("\xFE\xFF") || text[0] == 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

std::string decode_text(const j2k::Bytes& bytes, std::string_view file_name) {
  std::optional<std::string> text(std::in_place, bytes.begin(), bytes.end());
  if (const char* encoding = wide_encoding(*text)) text = to_utf8(*text, encoding);
  // Some programs pad a file with zeros, or end it with Ctrl-Z.
  if (text) text->erase(text->find_last_not_of("\0\x1A"sv) + 1);
  if (!text || text->find('\0') != std::string::npos) {
    support::fail(j2k::ErrorKind::malformed, "{} is not a text file; export it as text in UTF-8", file_name);
  }
  while (text->starts_with(kByteOrderMark)) text->erase(0, kByteOrderMark.size());
  return *text;
}

bool is_utf8(std::string_view text) { return to_utf8(std::string(text), "UTF-8").has_value(); }

std::u32string without_case(std::string_view text) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  std::u32string codes;
  while (!text.empty()) {
    const auto [code, length] = support::first_character(text);
    codes += static_cast<char32_t>(unicode ? towlower_l(code, unicode) : std::towlower(code));
    text.remove_prefix(std::clamp<size_t>(length, 1, text.size()));
  }
  return codes;
}

std::string_view trim(std::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space :
         {" "sv, "\t"sv, "\r"sv, "\n"sv, "\xC2\xA0"sv, "\xE2\x80\x8B"sv, kByteOrderMark}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

}  // namespace nitf::formats
