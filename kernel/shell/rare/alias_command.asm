; ALIAS.

OPTION_REMOVE   equ 1
OPTION_LOAD     equ 2
OPTION_SAVE     equ 5

; What COMMAND2 writes before the aliases. A word of zero follows them.
alias_file_mark:
        db "Alias File",END_OF_TEXT,0
MARK_SIZE       equ $-alias_file_mark

cmd_alias:
        ld hl,.letters
        call take_first_options
        ld a,(options)
        bit OPTION_LOAD,a
        jp nz,load_aliases
        bit OPTION_SAVE,a
        jp nz,save_aliases
        bit OPTION_REMOVE,a
        jr z,.named
        call expect_end
        jp clear_aliases
.named: call peek
        jr z,list_aliases
        call take_assignment
        jr nz,set_alias
        call find_alias
        ret nz
        jp print_line
.letters: db "PRL\1\1S",0

list_aliases:
        ld hl,aliases
.next:  call is_past_aliases
        ret z
        inc hl
        inc hl
        call print_and_skip
        say " = "
        call print_and_skip
        call new_line
        jr .next

; Gives the alias `name` the value at HL, or removes it if that is empty.
set_alias:
        push hl
        call text_length
        ld a,c
        or a
        jr z,.remove
        push bc
        ld hl,name
        call text_length
        pop hl
        add hl,bc
        ld c,2+1+1
        add hl,bc
        ld b,h
        ld c,l                          ; BC = its size
        ld hl,(stack_top)
        call room_below
        jp c,no_room
.remove:
        push bc
        call find_alias
        jr nz,.add
        ld h,d
        ld l,e
        push de
        call next_alias
        pop de
        ld bc,(aliases_end)
        call move_down
        ld (aliases_end),de
.add:   pop bc
        ld a,b
        or c
        jr z,.done
        ld hl,(aliases_end)
        ld (hl),c
        inc hl
        ld (hl),b
        ld de,name
.name:  inc hl
        ld a,(de)
        inc de
        call upper
        ld (hl),a
        or a
        jr nz,.name
        inc hl
        ex de,hl
        pop hl
        call copy_text
        inc de
        ld (aliases_end),de
        ret
.done:  pop hl
        ret

take_alias_file:
        ld de,target
        call expect_path
        call expect_end
        ld de,target
        ret

save_aliases:
        call take_alias_file
        ld a,OPEN_NO_READ
        ld b,0
        must _CREATE
        ld a,b
        ld (target_handle),a
        ld de,alias_file_mark
        ld hl,MARK_SIZE
        call write_target
        ld hl,(aliases_end)
        ld (hl),0
        inc hl
        ld (hl),0
        ld de,1-aliases
        add hl,de
        ld de,aliases
        call write_target
        jp close_target

        assert loaded_aliases+SEGMENT_END-aliases < 0D000h

; The file is read and checked first, so the old aliases stay if it is no good.
load_aliases:
        call take_alias_file
        xor a
        ld (has_rare),a
        ld a,OPEN_NO_WRITE
        must _OPEN
        push bc
        ld hl,name
        ld bc,MARK_SIZE
        call clear
        pop bc
        push bc
        ld de,name
        ld hl,MARK_SIZE
        dos _READ
        ld hl,alias_file_mark
        ld de,name
        call z,compare_exactly
        jr nz,.invalid
        ld hl,(stack_top)
        ld de,-aliases-SPARE_ROOM
        add hl,de                       ; HL = the room for them
        pop bc
        push hl
        ld de,loaded_aliases
        must _READ
        pop de
        call is_same_word
        jp z,no_room
        ld de,loaded_aliases
        add hl,de
        ld (hl),0                       ; a text that is cut short ends here
        ld b,h
        ld c,l
        ex de,hl
.check: push hl                         ; HL = an alias, BC = the end of the file
        inc hl
        or a
        sbc hl,bc
        pop hl
        jr nc,.invalid
        ld e,(hl)
        inc hl
        ld d,(hl)
        dec hl
        ld a,d
        or e
        jr z,.take
        ex de,hl
        add hl,de
        ex de,hl                        ; DE = where its size says that it ends
        inc hl
        inc hl
        call .text
        call .text
        call is_same_word
        jr z,.check
.invalid:
        ld a,E_IFNM
        jp fail
.text:  push bc
        call text_length
        ld a,b
        or a
        jr nz,.invalid
        pop bc
        jp skip_text
.take:  ld b,h
        ld c,l
        ld hl,loaded_aliases
        ld de,aliases
        call move_down
        ld (aliases_end),de
        ret
