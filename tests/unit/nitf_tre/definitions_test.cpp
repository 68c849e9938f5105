// Every built-in definition: its published length, and random instances that reach each of its fields.
#include <map>
#include <random>
#include <set>
#include "support/catch.hpp"

#include "tre/value.hpp"
#include "tre/walk.hpp"

using namespace nitf::tre;

namespace {

using Kind = Node::Kind;
using Op = Expression::Op;

template <class Visit>
void for_each_node(const std::vector<Node>& nodes, const Visit& visit) {
  for (const Node& node : nodes) {
    visit(node);
    for_each_node(node.children, visit);
    for_each_node(node.otherwise, visit);
  }
}

/// Makes bytes of one form. Fields that steer the layout take small numbers, or the texts they are compared with.
class Generator {
 public:
  explicit Generator(const std::vector<Node>& form) : form_(form) {
    for_each_node(form, [&](const Node& node) {
      note_choices(node.amount);
      if (node.is_field()) unreached_.insert(&node);
    });
  }

  /// Empty if the choices contradict the form.
  std::optional<std::string> instance() {
    bytes_.clear();
    Group group;
    try {
      add(form_, group, Scope{group});
    } catch (const j2k::Error&) {
      return std::nullopt;
    }
    return bytes_;
  }

  const std::set<const Node*>& unreached() const { return unreached_; }

 private:
  void note_choices(const Expression& expression) {
    if (expression.op == Op::field) choices_[expression.text];
    if (expression.op == Op::bit) masks_.insert(expression.operands[0].text);
    if (expression.op >= Op::equal && expression.op <= Op::greater_equal) {
      const bool field_first = expression.operands[0].op == Op::field;
      choices_[expression.operands[field_first ? 0 : 1].text].push_back(&expression.operands[field_first ? 1 : 0]);
    }
    for (const Expression& operand : expression.operands) note_choices(operand);
  }

  std::string random_text(size_t size, std::string_view alphabet) {
    std::string text(size, ' ');
    for (char& c : text) c = alphabet.empty() ? static_cast<char>(random_()) : alphabet[random_() % alphabet.size()];
    return text;
  }

  std::string field_bytes(const Node& node, size_t size) {
    const auto choices = choices_.find(node.name);
    if (choices == choices_.end() || masks_.count(node.name) != 0) {
      return random_text(size, node.kind == Kind::text ? "ABCXYZ 019" : node.is_decimal() ? "0123456789" : "");
    }
    Field value{.type = Type::integer, .integer = static_cast<int64_t>(random_() % 3)};
    if (!choices->second.empty() && random_() % 4 != 0) {
      const Expression& choice = *choices->second[random_() % choices->second.size()];
      value = {
          .type = choice.op == Op::text ? Type::text : Type::integer, .text = choice.text, .integer = choice.number};
    }
    return write_value(node, value, size).value_or(std::string(size, '0'));
  }

  void add(const std::vector<Node>& nodes, Group& group, const Scope& scope) {
    for (const Node& node : nodes) {
      const uint64_t rest = random_() % 3;
      if (node.kind == Kind::require) {
        require(node, scope);
      } else if (node.is_field()) {
        const std::string raw = field_bytes(node, amount(node, scope, rest));
        if (raw.empty()) continue;
        group.fields.push_back(read_value(node, raw, 0));
        bytes_ += raw;
        unreached_.erase(&node);
      } else if (node.kind == Kind::loop) {
        Field loop{.name = node.name, .type = Type::loop, .entries = std::vector<Group>(amount(node, scope, rest))};
        for (size_t i = 0; i < loop.entries.size(); ++i) {
          add(node.children, loop.entries[i], entry_scope(node, loop.entries[i], i, scope));
        }
        group.fields.push_back(std::move(loop));
      } else {
        add(node.amount.evaluate(scope, rest) != 0 ? node.children : node.otherwise, group, scope);
      }
    }
  }

  const std::vector<Node>& form_;
  std::mt19937 random_{2500};
  std::map<std::string, std::vector<const Expression*>> choices_;
  std::set<std::string> masks_;
  std::set<const Node*> unreached_;
  std::string bytes_;
};

bool has_unique_names(const Group& group) {
  std::set<std::string> names;
  for (const Field& field : group.fields) {
    if (!names.insert(field.name).second) return false;
    if (!std::all_of(field.entries.begin(), field.entries.end(), has_unique_names)) return false;
  }
  return true;
}

void check_instance(const Definition& definition, const std::string& bytes) {
  j2k::Warnings warnings;
  const Record record = decode(definition.tag, bytes, warnings, definition.part).value_or(Record());
  const std::string complaint = warnings.empty() ? "" : warnings[0].message;
  REQUIRE(complaint.empty());
  REQUIRE(encode(record) == bytes);
  REQUIRE(has_unique_names(record));

  // Damaged, it is kept raw with one warning, or still writes back what it was.
  std::string changed = bytes;
  if (!changed.empty()) changed[std::hash<std::string>()(bytes) % bytes.size()] ^= 1;
  for (const std::string& damaged : {bytes.substr(0, bytes.size() / 2), bytes + "7", changed}) {
    warnings.clear();
    const auto read = decode(definition.tag, damaged, warnings, definition.part);
    REQUIRE((read ? encode(*read) == damaged : warnings.size() == 1));
  }
}

void check_form(const Definition& definition, const std::vector<Node>& form) {
  Generator generator(form);
  for (int attempt = 0; attempt < 4 || (attempt < 3000 && !generator.unreached().empty()); ++attempt) {
    const size_t before = generator.unreached().size();
    const auto bytes = generator.instance();
    if (bytes && (attempt < 4 || generator.unreached().size() < before)) check_instance(definition, *bytes);
  }
  for (const Node* node : generator.unreached()) FAIL_CHECK("no instance has " << node->name);
}

bool fits(const std::string& tag, size_t length) {
  j2k::Warnings warnings;
  return decode(tag, std::string(length, '0'), warnings).has_value();
}

}  // namespace

TEST_CASE("every definition reads and writes back generated instances") {
  CHECK(tags().size() >= 110);
  for (const BuiltIn& built_in : built_in_definitions()) {
    INFO(built_in.tag);
    const auto definition = find_definition(built_in.tag, built_in.part);
    REQUIRE(definition);
    CHECK_FALSE(definition->description.title.empty());
    CHECK_FALSE(definition->description.source.empty());
    check_instance(*definition, encode(create(built_in.tag, built_in.part)));
    for (const std::vector<Node>& form : definition->forms) check_form(*definition, form);
  }
}

TEST_CASE("TREs of a fixed length have their published CEL") {
  const std::multimap<std::string, size_t> lengths{
      {"ACFTA", 132},   {"ACFTA", 154},   {"ACFTB", 207},  {"AIMIDA", 69},   {"AIMIDA", 73},   {"AIMIDA", 89},
      {"AIMIDB", 89},   {"ASTORA", 711},  {"BLOCKA", 123}, {"CMETAA", 1572}, {"CSCCGA", 60},   {"CSCRNA", 109},
      {"CSDIDA", 70},   {"CSEXRA", 132},  {"CSPROA", 120}, {"EXOPTA", 107},  {"EXPLTA", 87},   {"EXPLTB", 101},
      {"GEOLOB", 48},   {"GEOPSB", 443},  {"ICHIPB", 224}, {"IMASDA", 242},  {"IMRFCA", 1760}, {"IOMAPA", 6},
      {"IOMAPA", 16},   {"IOMAPA", 8202}, {"MAPLOB", 43},  {"MENSRA", 155},  {"MENSRA", 174},  {"MENSRB", 205},
      {"MIMCSA", 121},  {"MPDSRA", 188},  {"MSTGTA", 101}, {"OFFSET", 16},   {"PATCHA", 74},   {"PATCHA", 115},
      {"PATCHB", 121},  {"PIAEQA", 130},  {"PIAEVA", 46},  {"PIAIMB", 337},  {"PIAIMC", 362},  {"PIAPEA", 92},
      {"PIAPEB", 94},   {"PIATGA", 96},   {"PIATGB", 117}, {"RPC00A", 1041}, {"RPC00B", 1041}, {"RSMGIA", 591},
      {"RSMIDA", 1628}, {"RSMPIA", 591},  {"SECTGA", 28},  {"SENSRA", 132},  {"STDIDC", 89},   {"STREOB", 94},
      {"USE00A", 107}};
  for (const auto& [tag, length] : lengths) {
    INFO(tag << " " << length);
    CHECK(fits(tag, length));
    CHECK_FALSE(fits(tag, length - 1));
    CHECK_FALSE(fits(tag, length + 1));
  }
  CHECK(encode(create("RPFHDR")).size() == 48);
}

TEST_CASE("TREs with one loop have their published shortest CEL") {
  struct Shortest {
    const char* tag;
    const char* loop;
    size_t entries;
    size_t length;
  };
  for (const Shortest& shortest : std::initializer_list<Shortest>{{"BANDSA", "BANDS", 1, 72},
                                                                  {"BNDPLB", "POINTS", 4, 124},
                                                                  {"CSEPHA", "EPHEM", 1, 77},
                                                                  {"CSSFAA", "BANDS", 1, 107},
                                                                  {"HISTOA", "EVENTS", 1, 115},
                                                                  {"J2KLRA", "LAYERS", 1, 23},
                                                                  {"MTIRPB", "TARGETS", 1, 119},
                                                                  {"PIAPRD", "SECTIONS", 0, 201},
                                                                  {"PRJPSB", "PARAMETERS", 0, 113},
                                                                  {"REGPTB", "POINTS", 1, 81},
                                                                  {"RSMAPA", "PARVAL", 1, 507},
                                                                  {"S2EVPA", "COEF", 1, 32}}) {
    INFO(shortest.tag);
    Record record = create(shortest.tag);
    record.loop(shortest.loop).resize(shortest.entries);
    CHECK(encode(record).size() == shortest.length);
  }
}

TEST_CASE("DES subheaders have their published DESSHL") {
  const auto length = [](const char* id) { return encode(create(id, Part::des_subheader)).size(); };
  CHECK(length("CSATTA DES") == 52);
  CHECK(length("CSSHPA DES") == 62);
  CHECK(length("CSSHPB") == 222);
  for (const char* id : {"CSATTB", "CSEPHB", "CSSFAB", "CSCSDB"}) CHECK(length(id) == 46);

  Record xml = create("XML_DATA_CONTENT", Part::des_subheader);
  CHECK(encode(xml).empty());
  xml.set("DESSHFT", "XML");
  CHECK(encode(xml).size() == 283);
  CHECK(encode(xml).starts_with("99999XML "));
  xml.set("DESSHABS", "An abstract");
  CHECK(encode(xml).size() == 773);
}
