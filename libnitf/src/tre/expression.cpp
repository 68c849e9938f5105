#include "tre/expression.hpp"

#include <array>
#include <charconv>

#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "tre/value.hpp"

namespace nitf::tre {
namespace {

using j2k::ErrorKind;
using Op = Expression::Op;

struct Operator {
  std::string_view token;
  Op op;
  int precedence;
};

constexpr std::array<Operator, 13> kOperators{{{"or", Op::either, 1},
                                               {"and", Op::both, 2},
                                               {"==", Op::equal, 3},
                                               {"!=", Op::unequal, 3},
                                               {"<=", Op::less_equal, 3},
                                               {">=", Op::greater_equal, 3},
                                               {"<", Op::less, 3},
                                               {">", Op::greater, 3},
                                               {"+", Op::add, 4},
                                               {"-", Op::subtract, 4},
                                               {"*", Op::multiply, 5},
                                               {"/", Op::divide, 5},
                                               {"%", Op::modulo, 5}}};
constexpr size_t kLongestExpression = 1000;  // Bounds the recursion of parsing and evaluating.

bool is_word_character(char c) { return support::is_alnum(c) || c == '_'; }

class Parser {
 public:
  explicit Parser(std::string_view source) : source_(source), rest_(source) {}

  Expression whole() {
    if (source_.size() > kLongestExpression) refuse("something shorter");
    Expression result = binary(1);
    if (!trim(rest_).empty()) refuse("an operator");
    return result;
  }

 private:
  [[noreturn]] void refuse(std::string_view wanted) const {
    support::fail(ErrorKind::request, "in the expression \"{}\", expected {} at \"{}\"", source_, wanted, rest_);
  }

  bool take(std::string_view token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) refuse(token);
  }

  const Operator* take_operator(int precedence) {
    for (const Operator& candidate : kOperators) {
      if (candidate.precedence >= precedence && take(candidate.token)) return &candidate;
    }
    return nullptr;
  }

  Expression binary(int precedence) {
    Expression left = operand();
    while (const Operator* found = take_operator(precedence)) {
      Expression pair{.op = found->op};
      pair.operands.push_back(std::move(left));
      pair.operands.push_back(binary(found->precedence + 1));
      left = std::move(pair);
    }
    return left;
  }

  Expression operand() {
    if (take("(")) {
      Expression inner = binary(1);
      expect(")");
      return inner;
    }
    if (take("bit(")) {
      Expression bit{.op = Op::bit};
      bit.operands.push_back(binary(1));
      expect(",");
      bit.operands.push_back(binary(1));
      expect(")");
      return bit;
    }
    return take("'") ? quoted() : word();
  }

  Expression quoted() {
    const size_t end = rest_.find('\'');
    if (end == std::string_view::npos) refuse("a closing quote");
    Expression text{.op = Op::text, .text = std::string(trim(rest_.substr(0, end)))};
    rest_.remove_prefix(end + 1);
    return text;
  }

  Expression word() {
    size_t length = 0;
    while (length < rest_.size() && is_word_character(rest_[length])) ++length;
    if (length == 0) refuse("a number, a field or a quoted text");
    const std::string_view word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    int64_t number = 0;
    const auto parsed = std::from_chars(word.data(), word.data() + length, number);
    if (parsed.ec == std::errc() && parsed.ptr == word.data() + length) return {.op = Op::number, .number = number};
    if (word == "remaining") return {.op = Op::remaining};
    return {.op = Op::field, .text = std::string(word)};
  }

  std::string_view source_;
  std::string_view rest_;
};

int64_t whole_number(const Field* field) {
  if (field == nullptr || field->type == Type::blank) return 0;
  if (field->type != Type::integer) {
    support::fail(ErrorKind::malformed, "{} at byte {} holds {} where the layout depends on a whole number",
                  field->name, field->offset, quote(field->raw));
  }
  return field->integer;
}

std::string_view text_of(const Expression& expression, const Scope& scope) {
  if (expression.op == Op::text) return expression.text;
  const Field* field = scope.find(expression.text);
  return field != nullptr ? trim(field->raw) : std::string_view();
}

int64_t arithmetic(Op op, int64_t a, int64_t b) {
  int64_t result = 0;
  if (op == Op::add && !__builtin_add_overflow(a, b, &result)) return result;
  if (op == Op::subtract && !__builtin_sub_overflow(a, b, &result)) return result;
  if (op == Op::multiply && !__builtin_mul_overflow(a, b, &result)) return result;
  if (op == Op::divide && b > 0) return a / b;
  if (op == Op::modulo && b > 0) return a % b;
  support::fail(ErrorKind::malformed, "no size or count can be computed from {} and {}", a, b);
}

bool compare(Op op, int64_t a, int64_t b) {
  if (a == b) return op == Op::equal || op == Op::less_equal || op == Op::greater_equal;
  if (a < b) return op == Op::unequal || op == Op::less || op == Op::less_equal;
  return op == Op::unequal || op == Op::greater || op == Op::greater_equal;
}

}  // namespace

const Field* Scope::find(std::string_view name) const {
  if (const Field* field = group.find(name)) return field;
  if (const Field* field = alongside != nullptr ? alongside->find(name) : nullptr) return field;
  return outer != nullptr ? outer->find(name) : nullptr;
}

int64_t Expression::evaluate(const Scope& scope, uint64_t remaining) const {
  const auto operand = [&](size_t index) { return operands[index].evaluate(scope, remaining); };
  switch (op) {
    case Op::number:
    case Op::text:
      return number;
    case Op::field:
      return whole_number(scope.find(text));
    case Op::remaining:
      return static_cast<int64_t>(remaining);
    case Op::bit:
      return (operand(0) >> (operand(1) & 63)) & 1;
    case Op::both:
      return operand(0) != 0 && operand(1) != 0;
    case Op::either:
      return operand(0) != 0 || operand(1) != 0;
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::modulo:
      return arithmetic(op, operand(0), operand(1));
    default:
      if (operands[0].op == Op::text || operands[1].op == Op::text) {
        return compare(op, text_of(operands[0], scope).compare(text_of(operands[1], scope)), 0);
      }
      return compare(op, operand(0), operand(1));
  }
}

Expression parse_expression(std::string_view source) { return Parser(source).whole(); }

}  // namespace nitf::tre
