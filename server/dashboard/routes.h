#ifndef OOMOGA_SERVER_DASHBOARD_ROUTES_H_
#define OOMOGA_SERVER_DASHBOARD_ROUTES_H_

#include <map>
#include <string>

#include "server/dashboard/http_server.h"

namespace oomoga::dashboard {

struct Request {
  std::string method;
  std::string path;
  std::multimap<std::string, std::string> query;
  // The headers of these names.
  std::string host;
  std::string authorization;
};

struct Response {
  int status = 200;
  std::string content_type;
  std::string body;
};

// Checks who asks, and answers. Blocks on the jobs.
Response Answer(const HttpOptions& options, const Request& request);

}  // namespace oomoga::dashboard

#endif  // OOMOGA_SERVER_DASHBOARD_ROUTES_H_
