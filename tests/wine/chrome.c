/* Stands in for Chrome under Wine, whose handles do not pass to a Linux program. It sends its flags to the test, a line
   each, and then relays its two pipes. */
#include <winsock2.h>
#include <stdio.h>
#include <wchar.h>

static SOCKET relay;
static HANDLE commands, answers;

/* The end of the pipe does not end the process, so that the test shows the job doing it. */
static DWORD WINAPI relay_commands(void *unused) {
  static char buffer[65536];
  DWORD length;
  (void)unused;
  while (ReadFile(commands, buffer, sizeof buffer, &length, NULL)) send(relay, buffer, length, 0);
  return 0;
}

int wmain(int count, wchar_t **flags) {
  static char buffer[65536];
  WSADATA sockets;
  WSAStartup(MAKEWORD(2, 2), &sockets);
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(atoi(getenv("RELAY_PORT")))};
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  relay = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(relay, IPPROTO_TCP, TCP_NODELAY, (char *)&(int){1}, sizeof(int));
  if (connect(relay, (struct sockaddr *)&address, sizeof address)) return 1;

  for (int at = 1; at < count; at++) {
    unsigned in, out;
    if (swscanf(flags[at], L"--remote-debugging-io-pipes=%u,%u", &in, &out) == 2) {
      commands = ULongToHandle(in), answers = ULongToHandle(out);
      continue;
    }
    int length = WideCharToMultiByte(CP_UTF8, 0, flags[at], -1, buffer, sizeof buffer, NULL, NULL);
    buffer[length - 1] = '\n';
    send(relay, buffer, length, 0);
  }
  send(relay, "\n", 1, 0);

  CreateThread(NULL, 0, relay_commands, NULL, 0, NULL);
  DWORD written;
  for (int length; (length = recv(relay, buffer, sizeof buffer, 0)) > 0;) WriteFile(answers, buffer, length, &written, NULL);
  return 0;
}
