// Security markings: the one place that ranks, merges, prints and parses them.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nitf/fields.hpp"

namespace nitf {

/// From the lowest, so that they compare.
enum class Classification : uint8_t { unclassified, restricted, confidential, secret, top_secret };

/// From the letter of FSCLAS and its kin. Nothing if it is blank or none of U, R, C, S and T.
std::optional<Classification> classification_of(std::string_view letter);
/// "TOP SECRET" and so on.
std::string_view to_string(Classification level);

/// All that is said about who may see something. It is a value, and nothing that it does weakens it.
class Marking {
 public:
  /// Says nothing.
  Marking() = default;
  /// The security fields of a header of any kind and version.
  explicit Marking(const Header& header);
  /// Reads what `to_string` wrote. A banner such as "SECRET//NOFORN" is kept word for word. Nothing if the text is
  /// neither.
  static std::optional<Marking> parse(std::string_view text);

  /// Nothing was stated, not even "unclassified".
  bool empty() const { return statements_.empty(); }
  /// The highest that is stated and known.
  std::optional<Classification> classification() const;
  /// Whether it says more than plain "unclassified": a caveat alone counts, and so does an unknown classification.
  bool restricts() const;
  /// A marking that covers both. Where neither covers the other both are kept, since only a person may combine them.
  Marking merged(const Marking& other) const;

  /// On one line, such as "SECRET (US); FSREL USA GBR". Markings that were merged have " + " between them.
  std::string to_string() const;
  /// The fields that are not blank, by their names without FS or IS: CLAS, CLSY and so on. Of merged markings, those of
  /// the highest; of a banner, only CLAS.
  std::map<std::string, std::string> fields() const;
  /// Whether the fields are those of NITF 2.0.
  bool is_legacy() const;
  /// The inverse of `fields`.
  static Marking from_fields(const std::map<std::string, std::string>& fields, HeaderKind kind, bool legacy);

  /// Replaces the security fields of `header`; a blank classification leaves the header's own. Throws `request`, and
  /// changes nothing, if they cannot hold all of it: a banner, merged markings, or a value that is too long.
  void write(Header& header) const;

 private:
  /// What one header or one banner says.
  struct Statement {
    std::map<std::string, std::string> fields;
    std::string prefix;  // "FS", "IS" and so on.
    std::string banner;
    bool legacy = false;

    static std::optional<Statement> parse(std::string_view text);
    std::string field(std::string_view suffix) const;
    bool restricts() const;
    bool covers(const Statement& other) const;
    std::string to_string() const;
  };
  void add(const Statement& statement);

  std::vector<Statement> statements_;  // The highest first; none covers another.
};

}  // namespace nitf
