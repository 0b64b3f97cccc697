#include "sober/tables/workbook/xml_reader.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <new>
#include <vector>

#include "sober/core/error.hpp"

namespace sober {
namespace {

// Workbooks nest about ten deep, and each open element costs memory.
constexpr std::size_t kDeepestXml = 100;

std::string_view without_xml_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

struct XmlParse {
  XML_Parser parser;
  const std::string& source;
  const XmlHandlers& handlers;
  std::vector<std::string> path = {""};
  std::string text = {};
  std::exception_ptr failure = {};

  [[noreturn]] void refuse(const char* cause) const {
    throw InputError(fmt::format("{}: the workbook is damaged: {}", source, cause));
  }

  void open(const char* name, const char** attributes) {
    if (path.size() > kDeepestXml) refuse("its XML is nested too deeply");
    text.clear();
    if (handlers.open) handlers.open({without_xml_prefix(name), path.back(), attributes});
    path.emplace_back(without_xml_prefix(name));
  }

  void close(const char* name) {
    path.pop_back();
    if (handlers.close) handlers.close(without_xml_prefix(name), path.back(), text);
    text.clear();
  }

  void add_text(const char* characters, int count) {
    text.append(characters, static_cast<std::size_t>(count));
  }

  /// It could define entities that expand without end.
  void declare_type(const char*, const char*, const char*, int) { refuse("its XML has a document type"); }
};

/// Expat is C, so no exception may pass through it.
template <auto Method, class... Arguments>
void xml_callback(void* data, Arguments... arguments) {
  XmlParse& parse = *static_cast<XmlParse*>(data);
  if (parse.failure) return;
  try {
    (parse.*Method)(arguments...);
  } catch (...) {
    parse.failure = std::current_exception();
    XML_StopParser(parse.parser, XML_FALSE);
  }
}

}  // namespace

std::string_view XmlTag::attribute(std::string_view key) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (without_xml_prefix(pair[0]) == key && !std::string_view(pair[0]).starts_with("xmlns")) return pair[1];
  }
  return {};
}

bool XmlTag::is_set(std::string_view key) const {
  const std::string_view value = attribute(key);
  return value == "1" || value == "true";
}

void read_xml(std::string_view xml, const std::string& source, const XmlHandlers& handlers) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlParse parse{parser.get(), source, handlers};
  XML_SetUserData(parser.get(), &parse);
  XML_SetElementHandler(parser.get(), xml_callback<&XmlParse::open>, xml_callback<&XmlParse::close>);
  XML_SetCharacterDataHandler(parser.get(), xml_callback<&XmlParse::add_text>);
  XML_SetStartDoctypeDeclHandler(parser.get(), xml_callback<&XmlParse::declare_type>);
  // In one piece: given blocks, Expat scans a long token again for each.
  const XML_Status status = XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), XML_TRUE);
  if (parse.failure) std::rethrow_exception(parse.failure);
  if (status != XML_STATUS_OK) parse.refuse(XML_ErrorString(XML_GetErrorCode(parser.get())));
}

}  // namespace sober
