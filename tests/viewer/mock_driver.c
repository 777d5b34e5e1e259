// A Vulkan driver that passes every call on to a real one, logs some, and misbehaves on request.
//
//   MOCK_REAL     the real driver's library
//   MOCK_FAULTS   such as " present:3:-4 ": the third present returns -4, VK_ERROR_DEVICE_LOST
//   MOCK_FORMAT   such as "64 1000104008": one more surface format and its colour space. The real
//                 swapchain stays 8-bit, so the window shows that signal's values as they are.
//
// It needs no Vulkan headers: on 64-bit systems every handle is a pointer.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef void *Handle;
typedef struct { int32_t format, color_space; } SurfaceFormat;
typedef struct { char before[36]; SurfaceFormat format; char after[60]; } SwapchainInfo;

static void *(*real_lookup)(Handle, const char *);
static int (*real_acquire)(Handle, Handle, uint64_t, Handle, Handle, uint32_t *);
static int (*real_present)(Handle, const void *);
static int (*real_submit)(Handle, uint32_t, const void *, Handle);
static int (*real_wait_for)(Handle, uint32_t, const Handle *, uint32_t, uint64_t);
static int (*real_idle)(Handle);
static void (*real_read_back)(Handle, Handle, int, Handle, uint32_t, const void *);
static int (*real_formats)(Handle, Handle, uint32_t *, SurfaceFormat *);
static int (*real_swapchain)(Handle, const SwapchainInfo *, const void *, Handle *);

static void note(const char *call, Handle fence) {
    FILE *log = fopen("calls.txt", "a");
    fprintf(log, "%s %p\n", call, fence);
    fclose(log);
}

static int fault(const char *call, int *count) {
    char key[32];
    snprintf(key, sizeof key, " %s:%d:", call, ++*count);
    const char *found = getenv("MOCK_FAULTS") ? strstr(getenv("MOCK_FAULTS"), key) : NULL;
    if (found) note("fault", NULL);
    return found ? atoi(found + strlen(key)) : 0;
}

static int acquire(Handle device, Handle chain, uint64_t time, Handle signal, Handle fence, uint32_t *index) {
    static int count;
    int code = fault("acquire", &count);
    return code ? code : real_acquire(device, chain, time, signal, fence, index);
}

// A present that fails still waits for its semaphores.
static int present(Handle queue, const void *info) {
    static int count;
    note("present", NULL);
    int result = real_present(queue, info), code = fault("present", &count);
    return code ? code : result;
}

static int submit(Handle queue, uint32_t batches, const void *info, Handle fence) {
    static int count;
    note("submit", fence);
    int code = fault("submit", &count);
    return code ? code : real_submit(queue, batches, info, fence);
}

static int wait_for(Handle device, uint32_t count, const Handle *fences, uint32_t all, uint64_t time) {
    note("wait", fences[0]);
    return real_wait_for(device, count, fences, all, time);
}

static int idle(Handle queue) {
    note("idle", NULL);
    return real_idle(queue);
}

static void read_back(Handle commands, Handle image, int layout, Handle buffer, uint32_t count, const void *regions) {
    note("read-back", NULL);
    real_read_back(commands, image, layout, buffer, count, regions);
}

static int formats(Handle adapter, Handle surface, uint32_t *count, SurfaceFormat *list) {
    const char *extra = getenv("MOCK_FORMAT");
    if (!extra) return real_formats(adapter, surface, count, list);
    if (list) --*count;
    int result = real_formats(adapter, surface, count, list);
    if (list) sscanf(extra, "%d %d", &list[*count].format, &list[*count].color_space);
    ++*count;
    return result;
}

static int swapchain(Handle device, const SwapchainInfo *info, const void *allocator, Handle *made) {
    enum { B8G8R8A8_UNORM = 44, SRGB_NONLINEAR = 0 };
    note("swapchain", NULL);
    SwapchainInfo plain = *info;
    plain.format = (SurfaceFormat){B8G8R8A8_UNORM, SRGB_NONLINEAR};
    return real_swapchain(device, &plain, allocator, made);
}

static void *lookup(Handle device, const char *name);

static void *intercept(const char *name, void *real) {
#define INTERCEPT(vulkan_name, ours) \
    if (real && !strcmp(name, vulkan_name)) return real_##ours = real, (void *)ours;
    INTERCEPT("vkGetDeviceProcAddr", lookup)
    INTERCEPT("vkAcquireNextImageKHR", acquire)
    INTERCEPT("vkQueuePresentKHR", present)
    INTERCEPT("vkQueueSubmit", submit)
    INTERCEPT("vkWaitForFences", wait_for)
    INTERCEPT("vkQueueWaitIdle", idle)
    INTERCEPT("vkCmdCopyImageToBuffer", read_back)
    INTERCEPT("vkGetPhysicalDeviceSurfaceFormatsKHR", formats)
    INTERCEPT("vkCreateSwapchainKHR", swapchain)
    return real;
}

static void *lookup(Handle device, const char *name) {
    return intercept(name, real_lookup(device, name));
}

static void *entry(const char *name) {
    return dlsym(dlopen(getenv("MOCK_REAL"), RTLD_NOW), name);
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    // Later versions have entry points that this lacks.
    if (*version > 5) *version = 5;
    int (*real)(uint32_t *) = entry(__func__);
    return real(version);
}

void *vk_icdGetInstanceProcAddr(Handle instance, const char *name) {
    void *(*real)(Handle, const char *) = entry(__func__);
    return intercept(name, real(instance, name));
}

void *vk_icdGetPhysicalDeviceProcAddr(Handle instance, const char *name) {
    void *(*real)(Handle, const char *) = entry(__func__);
    return intercept(name, real(instance, name));
}
