#ifndef OOMOGA_SERVER_APP_OPTIONS_H_
#define OOMOGA_SERVER_APP_OPTIONS_H_

#include <cstddef>
#include <string>
#include <vector>

namespace oomoga::app {

inline constexpr size_t kMebibyte = size_t{1} << 20U;
inline constexpr char kDefaultAddress[] = "127.0.0.1:50051";

struct Limits {
  size_t max_jobs = 10000;
  // Streams and waiting calls. A worker or a watcher needs one.
  size_t max_streams = 4096;
  // Enough for a large import. A request takes several times its size while it is decoded.
  size_t max_message_mib = 64;
  // Requests that have been accepted and not yet answered. More rides out a slow disk for longer.
  size_t max_queue_mib = 256;
};

struct SecurityOptions {
  // A folder that supplies the first four files below, under the names in credentials.h.
  std::string credentials;
  std::string token_file;
  std::string read_token_file;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  // From the environment only: any user of the machine can read a command line.
  std::string token;
  std::string read_token;
  bool insecure = false;
};

struct ServerOptions {
  std::string listen = kDefaultAddress;
  std::string http;
  std::string data;
  std::string database;
  bool exit_with_stdin = false;

  size_t compute_threads = 0;
  double idle_seconds = 60;
  // Shorter frees a lost machine's candidates sooner, but cuts off a client that merely stalls.
  double keepalive_seconds = 20;
  // Shorter makes an outage shorter, but deposes a server that merely stalls.
  double failover_seconds = 5;

  Limits limits;
  SecurityOptions security;
};

struct LogOptions {
  std::string level = "info";
  std::string format = "text";
};

// Each subcommand has some of these.
struct ToolOptions {
  std::string listen = kDefaultAddress;
  std::string data;
  std::string database;
  std::string destination;
  std::vector<std::string> hosts;
  bool accept_standby = false;
};

// What the command line asks for.
struct Invocation {
  enum class Command { kServe, kBackup, kCredentials, kHealth, kMigrate };

  Command command = Command::kServe;
  ServerOptions server;
  LogOptions log;
  ToolOptions tool;
};

}  // namespace oomoga::app

#endif  // OOMOGA_SERVER_APP_OPTIONS_H_
