/* Executes integer instructions on the host processor (x86-64 only). It reads `struct state` records from standard
 * input, and writes each back as its code left it. The code must mean the same in 32- and 64-bit mode. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

struct state {
  uint8_t code[16]; /* ends with RET */
  uint32_t eax, ecx, edx, ebx, flags, faulted;
  uint32_t memory[8]; /* EDI points at the middle */
};

static sigjmp_buf recovery;

static void on_divide_error(int number) { siglongjmp(recovery, number); }

static void execute(struct state *s, void *code) {
  uint64_t flags = s->flags;
  __asm__ volatile("push %[flags]; popfq; call *%[code]; pushfq; pop %[flags]"
                   : "+a"(s->eax), "+c"(s->ecx), "+d"(s->edx), "+b"(s->ebx), [flags] "+r"(flags)
                   : "D"(s->memory + 4), [code] "r"(code)
                   : "memory", "cc");
  s->flags = flags;
}

int main(void) {
  static struct state s;
  void *code = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (code == MAP_FAILED) return 1;
  sigaction(SIGFPE, &(struct sigaction){.sa_handler = on_divide_error, .sa_flags = SA_NODEFER}, NULL);
  while (fread(&s, sizeof s, 1, stdin) == 1) {
    memcpy(code, s.code, sizeof s.code);
    if (sigsetjmp(recovery, 0)) s.faulted = 1;
    else execute(&s, code);
    fwrite(&s, sizeof s, 1, stdout);
  }
  return 0;
}
