#include "daemon/worker/channel.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

typedef union Rights {
    struct cmsghdr header;
    uint8_t space[CMSG_SPACE(CHANNEL_MAX_FDS * sizeof(int))];
} Rights;

bool channel_pair(int fds[2]) {
    return socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, fds) == 0;
}

bool channel_send(int channel, const void *message, size_t size, const int *fds, size_t n_fds) {
    Rights rights = {.space = {0}};
    struct msghdr packet = {.msg_iov = &(struct iovec){(void *)message, size}, .msg_iovlen = 1};

    if (n_fds) {
        rights.header.cmsg_len = CMSG_LEN(n_fds * sizeof(int));
        rights.header.cmsg_level = SOL_SOCKET;
        rights.header.cmsg_type = SCM_RIGHTS;
        memcpy(rights.space + CMSG_LEN(0), fds, n_fds * sizeof(int));
        packet.msg_control = &rights;
        packet.msg_controllen = CMSG_SPACE(n_fds * sizeof(int));
    }
    return sendmsg(channel, &packet, MSG_NOSIGNAL | MSG_DONTWAIT) >= 0;
}

bool channel_receive(int channel, void *message, size_t size, int *fds, size_t n_fds) {
    Rights rights = {.space = {0}};
    struct msghdr packet = {.msg_iov = &(struct iovec){message, size}, .msg_iovlen = 1};
    ssize_t length;

    /* Without room for them, descriptors that a worker sends are dropped by the kernel. */
    if (n_fds) {
        packet.msg_control = &rights;
        packet.msg_controllen = sizeof rights;
    }
    /* A reset only says that the peer left something unread. What it sent is still to come. */
    do
        length = recvmsg(channel, &packet, 0);
    while (length < 0 && (errno == EINTR || errno == ECONNRESET));
    if (length < 0)
        return false;

    bool has_fds = !n_fds || rights.header.cmsg_len == CMSG_LEN(n_fds * sizeof(int));
    if ((size_t)length != size || packet.msg_flags & MSG_TRUNC || !has_fds) {
        errno = length ? EBADMSG : EPIPE;
        return false;
    }
    if (n_fds)
        memcpy(fds, rights.space + CMSG_LEN(0), n_fds * sizeof(int));
    return true;
}

bool channel_has_message(int channel) {
    return recvmsg(channel, &(struct msghdr){0}, MSG_PEEK | MSG_DONTWAIT) >= 0;
}

void reply_set_error(Reply *reply, ReplyType type, const Error *error) {
    reply->type = type;
    reply->error_kind = error->kind;
    memcpy(reply->error, error->message, sizeof reply->error);
}

/* If nobody listens, there is nobody to tell. */
void reply_send(int channel, const Reply *reply) {
    (void)channel_send(channel, reply, sizeof *reply, NULL, 0);
}

void reply_send_error(int channel, const Error *error) {
    Reply reply = {0};

    reply_set_error(&reply, REPLY_FAILED, error);
    reply_send(channel, &reply);
}
