//go:build !cgo

#include "textflag.h"

#define SYS_mmap 9
#define SYS_rt_sigprocmask 14
#define SYS_madvise 28
#define SYS_clone 56
#define SYS_exit 60
#define SYS_prctl 157
#define SYS_sched_setaffinity 203
#define SYS_sched_getaffinity 204
#define SYS_getcpu 309

#define SIG_SETMASK 2
#define MADV_DONTNEED 4
#define MADV_HUGEPAGE 14
#define PR_SET_TIMERSLACK 29
#define PR_GET_TIMERSLACK 30
#define CLONE_AS_THREAD 0x50f00 // the flags of Go's own threads

#define HUGE_PAGE 0x200000
#define STRIDE 0x8000 // as in touchProgram
#define SLACK_NANOSECONDS 1000000
#define CORE_WORDS 16 // for 1,024 cores

// SYS makes a system call. It changes AX, CX and R11, and leaves the arguments in DI, SI and DX.
#define SYS(number, a1, a2, a3) MOVQ a1, DI; MOVQ a2, SI; MOVQ a3, DX; MOVQ $number, AX; SYSCALL

// ADVISE_SPARE gives advice on the huge page within spare, and leaves its address in DI.
#define ADVISE_SPARE(advice) \
	MOVQ $spare<>+(HUGE_PAGE-1)(SB), DI; \
	ANDQ $-HUGE_PAGE, DI;                \
	SYS(SYS_madvise, DI, $HUGE_PAGE, $advice)

#define TOUCH(start, end, loop) \
	MOVQ $start, DI;  \
	MOVQ $end, SI;    \
loop:                     \
	MOVB (DI), AX;    \
	ADDQ $STRIDE, DI; \
	CMPQ DI, SI;      \
	JCS  loop

GLOBL core<>(SB), NOPTR, $4
GLOBL otherCores<>(SB), NOPTR, $(CORE_WORDS*8)
GLOBL signals<>(SB), NOPTR, $8
GLOBL ownSlack<>(SB), NOPTR, $8
GLOBL sent<>(SB), NOPTR, $1
GLOBL spare<>(SB), NOPTR, $(2*HUGE_PAGE)

DATA _cgo_mmap(SB)/8, $firstMap<>(SB)
GLOBL _cgo_mmap(SB), NOPTR, $8

// firstMap is an mmap with C's calling convention, which takes itself off the hook. There is only one thread yet.
TEXT firstMap<>(SB), NOSPLIT|NOFRAME, $0
	MOVQ $0, _cgo_mmap(SB)
	MOVQ CX, R10
	MOVQ $SYS_mmap, AX
	SYSCALL
	CMPQ AX, $-4096
	JLS  mapped
	NEGQ AX // The runtime wants the error's number.
	RET

mapped:
	MOVQ AX, R9
	CALL send<>(SB)
	MOVQ R9, AX
	RET

// send starts the scout on another core, if the process may use one. It leaves R9, and all that C saves, as they are.
TEXT send<>(SB), NOSPLIT|NOFRAME, $0
	SYS(SYS_getcpu, $core<>(SB), $0, $0)
	MOVQ AX, R8
	SYS(SYS_sched_getaffinity, $0, $(CORE_WORDS*8), $otherCores<>(SB))
	ORQ  R8, AX
	JMI  done // One of them failed.
	MOVL core<>(SB), AX
	CMPL AX, $(CORE_WORDS*64)
	JCC  done
	BTRQ AX, (DX)
	MOVQ DX, DI
	MOVQ $CORE_WORDS, CX
	XORL AX, AX
	REP; SCASQ
	JEQ  done // All words are zero.

	// The scout is born with all signals blocked: Go's handlers would take it for the main thread.
	MOVQ  $-1, signals<>(SB)
	MOVQ  $8, R10
	SYS(SYS_rt_sigprocmask, $SIG_SETMASK, $signals<>(SB), SI)
	TESTQ AX, AX
	JMI   done
	SYS(SYS_clone, $CLONE_AS_THREAD, $spare<>+HUGE_PAGE(SB), $0) // It never uses that stack.
	TESTQ AX, AX
	JMI   unblock
	JNE   place
	JMP   scout<>(SB)

place:
	SYS(SYS_sched_setaffinity, AX, $(CORE_WORDS*8), $otherCores<>(SB))
	MOVB  $1, sent<>(SB)
	SYS(SYS_prctl, $PR_GET_TIMERSLACK, $0, $0)
	TESTQ AX, AX
	JMI   unblock
	MOVQ  AX, ownSlack<>(SB)
	SYS(SYS_prctl, $PR_SET_TIMERSLACK, $SLACK_NANOSECONDS, $0)

unblock:
	SYS(SYS_rt_sigprocmask, $SIG_SETMASK, $signals<>(SB), $0)

done:
	RET

TEXT scout<>(SB), NOSPLIT|NOFRAME, $0
	ADVISE_SPARE(MADV_HUGEPAGE)
	MOVB $1, (DI)
	TOUCH(runtime·rodata(SB), runtime·erodata(SB), constants) // The runtime needs these first.
	TOUCH(runtime·text(SB), runtime·etext(SB), code)
	SYS(SYS_exit, $0, $0, $0)
	UNDEF

// func takeOver() (isScouted bool)
TEXT ·takeOver(SB), NOSPLIT, $0-1
	MOVB  sent<>(SB), AX
	MOVB  AX, isScouted+0(FP)
	TESTB AX, AX
	JEQ   done
	SYS(SYS_prctl, $PR_SET_TIMERSLACK, ownSlack<>(SB), $0)
	ADVISE_SPARE(MADV_DONTNEED)

done:
	RET
