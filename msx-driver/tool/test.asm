; FAR TEST. The MSX says what it is, and times three jobs. The server words the report.

RG9SAV          equ 0FFE8h
PAL_BIT         equ 1
TURBO_R         equ 3
RTC_SECONDS     equ 0                   ; and the tens in the next register
RTC_MODE        equ 13
LONGEST_SECOND  equ 70                  ; interrupts

; The details of TEST_BEGIN
        layout request+1
fact_generation: ds 1
fact_cpu:       ds 1
fact_kernel:    ds 1
fact_version:   ds 3
fact_role:      ds 1
fact_link:
        endlayout

test_link:
        call no_arguments
        ld a,(lacks_role)
        or a
        ld hl,old_rom_text
        jp nz,fail
        call gather_facts
        xor a
        assert TEST_BEGIN == 0
        call test_step
        ld a,TEST_TRIPS_DONE
        ld hl,make_trips
        call time_job
        ld a,TEST_READ_DONE
        ld hl,read_blocks
        call time_job
        ld a,TEST_WRITE_DONE
        ld hl,write_blocks
        call time_job
        xor a
.line:  push af
        ld (request+1),a
        ld a,TEST_LINE
        ld b,2
        call test_step
        pop bc
        ret z
        call print_line
        ld a,b
        inc a
        jr .line

; In: A = step, B = length of the request. Out: as ask
test_step:
        ld (request),a
        ld a,OP_TEST
        jp ask

; In: `reply` = the link's description. Out: B = length of the request.
gather_facts:
        ld a,(EXPTBL)
        ld hl,MSXVER
        call RDSLT
        ld (fact_generation),a
        cp TURBO_R
        ld a,0
        ld iy,(EXPTBL-1)
        ld ix,GETCPU
        call nc,CALSLT
        ei
        ld (fact_cpu),a
        call name_kernel
        ld (fact_kernel),a
        ld a,(driver_role)
        ld (fact_role),a
        ld hl,reply
        ld de,fact_link
        jp append_text

; Out: A = a KERNEL_ value, and fact_version.
name_kernel:
        call is_dos_1
        ld a,KERNEL_DOS_1
        ret c
        ld a,(MASTER_SLOT)
        call is_our_rom
        ld a,KERNEL_FARDOS
        ret z
        ld b,5Ah                        ; with these, Nextor tells its own version
        ld hl,1234h
        ld de,0ABCDh
        ld ix,0
        DOS _DOSVER
        ld hl,fact_version
        ld a,ixh
        or a
        jr nz,.nextor
        ld (hl),b
        inc hl
        ld (hl),c
        ld a,KERNEL_DOS_2
        ret
.nextor:
        ld a,ixl
        ld (hl),a
        inc hl
        ld a,iyh
        ld (hl),a
        inc hl
        ld a,iyl
        ld (hl),a
        ld a,KERNEL_NEXTOR
        ret

make_trips:
        ld b,TEST_TRIPS
.trip:  push bc
        ld a,OP_CLOCK
        ld b,1
        call ask
        pop bc
        djnz .trip
        ret

read_blocks:
        ld a,OP_READ
        jr move_blocks
write_blocks:
        ld a,OP_WRITE
; Goes on for a second at least, if there is a clock to tell.
move_blocks:
        push af
        ld hl,test_blocks
        ld ix,DRIVER_TEST
        call call_driver
        ld b,0
        call heed_result
        call read_seconds
        pop bc
        ld hl,first_second
        cp (hl)
        ld a,b
        jr z,move_blocks
        ret

; The driver turns interrupts off, so they cannot time it. Instead the job begins as the clock chip's
; second does, and interrupts count what it leaves of its last second.
; In: A = step, HL = job
time_job:
        push af
        push hl
        call await_second
        ld (first_second),a
        pop hl
        call .job
        ld hl,0
        ld a,(first_second)
        inc a
        call nz,.elapsed
        ld (request+1),hl
        pop af
        ld b,3
        jp test_step
.job:   jp (hl)

; Out: HL = the time, in parts of TEST_HERTZ
.elapsed:
        call await_second
        ld hl,first_second
        sub (hl)
        jr nc,.seconds
        add a,60
.seconds:
        ld hl,0
        ld de,TEST_HERTZ
        ret z
.second:
        add hl,de
        dec a
        jr nz,.second
        ld de,-TEST_HERTZ/60
        ld a,(RG9SAV)
        bit PAL_BIT,a
        jr z,.counted
        ld de,-TEST_HERTZ/50
.counted:
        inc c
.interrupt:
        dec c
        ret z
        add hl,de
        jr .interrupt

; Out: A = the second that has just begun, C = the interrupts until then; A = 0FFh without a clock.
await_second:
        ld a,(fact_generation)
        sub 1
        ret c
        call read_seconds
        ld e,a
        ld a,(JIFFY)
        ld d,a
.poll:  ld a,(JIFFY)
        sub d
        ld c,a
        cp LONGEST_SECOND
        ld a,0FFh
        ret nc
        call read_seconds
        cp e
        jr z,.poll
        ret

; Out: A = the clock chip's seconds, or at most 165 if there is none. Changes F, B, L.
read_seconds:
        di
        ld a,RTC_MODE
        out (RTC_SELECT),a
        in a,(RTC_DATA)
        and 0Ch                         ; block 0, which has the time
        out (RTC_DATA),a
.again: ld a,RTC_SECONDS
        call .digit
        ld l,a
        ld a,RTC_SECONDS+1
        call .digit
        ld b,a
        ld a,RTC_SECONDS
        call .digit
        cp l
        jr nz,.again
        ei
        ld a,b
        add a,a
        add a,a
        add a,b
        add a,a
        add a,l
        ret
.digit: out (RTC_SELECT),a
        in a,(RTC_DATA)
        and 0Fh
        ret

first_second:
        db 0
