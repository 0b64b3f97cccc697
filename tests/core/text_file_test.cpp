#include "sober/core/files/text_file.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <array>
#include <string>

#include "sober/core/error.hpp"

namespace sober {
namespace {

using namespace std::string_literals;

template <class Unit>
std::string wide_bytes(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
  }
  return bytes;
}

std::string read_through_pipe(const std::string& bytes, std::size_t limit = kMaxTextBytes) {
  struct Ends {
    std::array<int, 2> numbers{};
    ~Ends() { close(numbers[0]); }
  } ends;
  REQUIRE(pipe(ends.numbers.data()) == 0);
  REQUIRE(write(ends.numbers[1], bytes.data(), bytes.size()) == std::ssize(bytes));
  close(ends.numbers[1]);
  return read_text_file("/dev/fd/" + std::to_string(ends.numbers[0]), limit);
}

TEST_CASE("text: every encoding and line end gives the same text") {
  const std::string clean = "café,€\n1,2\n";
  for (const bool big_endian : {false, true}) {
    CHECK(decode_text(wide_bytes(u"café,€\r\n1,2\r\n"s, big_endian), "f") == clean);
    CHECK(decode_text(wide_bytes(u"\uFEFFcafé,€\n1,2\n"s, big_endian), "f") == clean);
    CHECK(decode_text(wide_bytes(U"café,€\r1,2\r"s, big_endian), "f") == clean);
    CHECK(decode_text(wide_bytes(U"\uFEFFcafé,€\n1,2\n"s, big_endian), "f") == clean);
  }
  CHECK(decode_text("\uFEFFcafé,€\r\n\uFEFF1,2\r\n\x1A", "f") == clean);
  CHECK(decode_text("caf\xE9,\x80\n1,2\n", "f") == clean);
  CHECK(decode_text("café\ncaf\xE9", "f") == "café\ncafé");
  CHECK(decode_text("", "f").empty());
}

TEST_CASE("text: it is written again in the form in which it was read") {
  for (const std::string& bytes :
       {"café\n"s, "\uFEFFcafé\r\n1\r\n"s, "caf\xE9\r1\r"s, "caf\xE9\nμ\n"s,
        wide_bytes(u"\uFEFFcafé\r\n1\r\n"s, false), wide_bytes(U"café\n1"s, true)}) {
    CHECK(encode_text(decode_text(bytes, "f"), form_of_text({bytes})) == bytes);
  }
  CHECK_FALSE(form_of_text({"a\n1"}).ends_its_last_line);
}

TEST_CASE("text: gzip is recognised by content, also in a pipe, and limited by its full size") {
  // printf 'x\n1\n' | gzip -n
  const std::string packed =
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\xAB\xE0\x32\xE4\x02\x00\x15\x3C\xD0\xA4\x04\x00\x00\x00"s;
  CHECK(read_through_pipe(packed) == "x\n1\n");
  CHECK(read_through_pipe(packed + packed + "\0\0"s) == "x\n1\nx\n1\n");
  CHECK_THROWS_WITH_AS(read_through_pipe(packed + "2"), doctest::Contains("appended"), InputError);
  CHECK(read_through_pipe("x\n1\n", 4) == "x\n1\n");
  CHECK_THROWS_WITH_AS(read_through_pipe(packed, 3), doctest::Contains("limit of 3 bytes"), InputError);
  CHECK_THROWS_WITH_AS(read_through_pipe(packed.substr(0, packed.size() - 5)), doctest::Contains("cut short"),
                       InputError);
}

TEST_CASE("text: what is not text is refused with the cause") {
  CHECK_THROWS_WITH_AS(decode_text("PK\x03\x04", "a.xlsx"), doctest::Contains("save the sheet as CSV"),
                       InputError);
  CHECK_THROWS_WITH_AS(decode_text("\xFF\xFEx\0y"s, "f"), doctest::Contains("UTF-16LE"), InputError);
  CHECK_THROWS_WITH_AS(decode_text("ok\n\x81", "f"), doctest::Contains("f, line 2"), InputError);
  CHECK_THROWS_WITH_AS(decode_text(std::string(64, '\0'), "f"), doctest::Contains("not a text file"),
                       InputError);
  CHECK_THROWS_WITH_AS(read_text_file("no such file"), doctest::Contains("cannot read no such file"),
                       InputError);
  CHECK_THROWS_WITH_AS(read_text_file("."), doctest::Contains("directory"), InputError);
}

}  // namespace
}  // namespace sober
