// Preloaded, this makes a process see a search's marks as an NFS client does: a name that was
// missing stays so until a folder is opened.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST = 256 };
static _Thread_local char missing[MOST][256];
static _Thread_local int count;

static int is_hidden(const char *path) {
    if (!path || !(strstr(path, "/ended-") || strstr(path, "/stop"))) return 0;
    errno = ENOENT;
    for (int i = 0; i < count; i++)
        if (!strcmp(missing[i], path)) return 1;
    if (access(path, F_OK) && count < MOST) strncpy(missing[count++], path, 255);
    return 0;
}

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

int stat64(const char *path, struct stat64 *out) {
    return is_hidden(path) ? -1 : NEXT(stat64)(path, out);
}

int statx(int at, const char *path, int flags, unsigned mask, struct statx *out) {
    return is_hidden(path) ? -1 : NEXT(statx)(at, path, flags, mask, out);
}

DIR *opendir(const char *path) {
    count = 0;
    return NEXT(opendir)(path);
}
