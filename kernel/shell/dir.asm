; DIR.

OPTION_WIDE     equ 5
OPTION_TWO      equ 6
OPTION_LONG     equ 7
DEFAULT_WIDTH   equ 80
WIDE_ENTRY      equ 16
NAME_WIDTH      equ 12
NAME_AND_SIZE   equ 23          ; the width of an entry without its date and time
WITH_DATE       equ NAME_AND_SIZE+9
FULL_ENTRY      equ WITH_DATE+7

cmd_dir:
        ld hl,.letters
        call take_first_options
        call peek
        ld (next_source),hl
        call nz,take_source_list
        call expect_end
        call load_formats
        call screen_size
        ld a,e
        or a
        jr nz,.width
        ld a,DEFAULT_WIDTH
.width: ld (screen_width),a
.next:  call take_source
        ret z
        call list_directory
        jr .next
.letters: db "PHS\1\1W2L",0

list_directory:
        call open_source_directory
        call widen_pattern
        ld a,(path_drive)
        call print_volume
        ld a,ATTR_DIRECTORY
        call first_match
        push af
        say " Directory of "
        ld a,(path_drive)
        call start_directory
        dos _WPATH
        ld (hl),0
        dec hl
        ld a,(scratch+3)
        or a
        jr z,.root
        ld (hl),0
.root:  ld hl,scratch
        call print_line
        call new_line
        ld a,(options)
        bit OPTION_LONG,a
        ld hl,open_long_names
        call nz,call_routine
        ld hl,file_count
        ld bc,2+4
        call clear
        assert byte_count == file_count+2
        pop af
        jr z,.list
        ld hl,(path_item)               ; an empty drive is no error
        ld a,(hl)
        or a
        jp z,print_totals
        ld a,E_NOFIL
        jp fail
.list:
        xor a
        ld (dir_column),a
.entry: call list_entry
        call next_match
        jr z,.entry
        test dir_column
        call nz,new_line
        jp print_totals

; In DIR, a missing name or extension matches all.
widen_pattern:
        xor a
        ld (source_found),a
        ld hl,(path_item)
        ld a,(hl)
        or a
        ret z
        cp '.'
        jr nz,.named
        push hl
        ld de,name+1
        call copy_text
        ld hl,name
        ld (hl),'*'
        pop de
        jp copy_text
.named: ld a,(hl)
        cp '.'
        ret z
        inc hl
        or a
        jr nz,.named
        dec hl
        ex de,hl
        ld hl,run_file.any_extension
        jp copy_text

list_entry:
        ld a,(found+FIB_ATTR)
        and ATTR_DIRECTORY
        call z,count_file
        ld a,(options)
        bit OPTION_LONG,a
        jp nz,list_long                 ; open_long_names has loaded it
        bit OPTION_WIDE,a
        jr nz,list_wide
        ld hl,screen_width
        ld c,(hl)
        bit OPTION_TWO,a
        jr nz,.two
        call print_entry
        jp new_line
.two:   srl c
        ld hl,dir_column
        ld a,(hl)
        xor 1
        ld (hl),a
        push af
        call print_entry
        pop af
        jp z,new_line
        say " "
        ret

count_file:
        ld hl,(file_count)
        inc hl
        ld (file_count),hl
        ld hl,byte_count
        ld de,found+FIB_SIZE
        ; falls through
; Adds the four bytes at DE to those at HL.
add_long:
        ld b,4
        or a
.byte:  ld a,(de)
        adc a,(hl)
        ld (hl),a
        inc de
        inc hl
        djnz .byte
        ret

; Directories are in lower case.
list_wide:
        test dir_column
        jr z,.name
        add a,NAME_WIDTH
        ld hl,screen_width
        cp (hl)
        jr c,.fits
        call new_line
        xor a
        ld (dir_column),a
        jr .name
.fits:  ld a,WIDE_ENTRY-NAME_WIDTH
        call print_spaces
.name:  ld hl,dir_column
        ld a,(hl)
        add a,WIDE_ENTRY
        ld (hl),a
        ld c,'.'
        ld a,(found+FIB_ATTR)
        and ATTR_DIRECTORY
        jr z,print_name
        ld hl,found+FIB_NAME
        ld de,name
.lower: ld a,(hl)
        inc hl
        call lower
        ld (de),a
        inc de
        or a
        jr nz,.lower
        ld hl,name
        jr print_name.text

; Prints the name of `found` in 12 columns, with C before an extension.
print_name:
        ld hl,found+FIB_NAME
.text:  ld a,(hl)
        cp '.'
        ld de,0 << 8 | 8        ; D = what ends the field, E = its width
        jr z,.first
        ld d,'.'
.first: call .field
        ld a,(hl)
        or a
        ld a,' '
        jr z,.gap
        inc hl
        ld a,c
.gap:   call put
        ld de,0 << 8 | 3
.field: ld a,(hl)
        or a
        jr z,.pad
        cp d
        jr z,.pad
        call put
        inc hl
        dec e
        jr nz,.field
        ret
.pad:   ld a,e
        jp print_spaces

; Prints as much about `found` as fits in C columns.
print_entry:
        push bc
        ld c,' '
        call print_name
        ld a,(found+FIB_ATTR)
        ld c,a
        and ATTR_DIRECTORY
        jr z,.file
        say " "
        ld b,ATTR_HIDDEN
        ld a,'h'
        call .flag
        say "    <dir>"
        jr .stamp
.file:  ld b,ATTR_READ_ONLY
        ld a,'r'
        call .flag
        ld b,ATTR_HIDDEN
        ld a,'h'
        call .flag
        ld b,ATTR_SYSTEM
        ld a,'s'
        call .flag
        ld hl,(found+FIB_SIZE)
        ld de,(found+FIB_SIZE+2)
        ld a,8
        call print_padded
.stamp: pop bc
        ld a,c
        cp WITH_DATE+1
        ret c
        ld hl,(found+FIB_DATE)
        ld a,h
        or l
        ret z
        push bc
        say " "
        call print_file_date
        pop bc
        ld a,c
        cp FULL_ENTRY+1
        ret c
        ld hl,(found+FIB_TIME)
        ld a,h
        or l
        ret z
        say " "
        jp print_file_time
.flag:  ld e,a
        ld a,c
        and b
        ld a,e
        jp nz,put
        say " "
        ret

print_totals:
        say " "
        ld hl,(byte_count)
        ld de,(byte_count+2)
        call print_size
        say " in "
        call print_file_count
        say "   "
        xor a
        call drive_space
        call print_number
        say "K free\r\n"
        ret

; Prints DEHL bytes, as kilobytes if there is one.
print_size:
        ld a,h
        and ~3
        or d
        or e
        jr nz,.kilobytes
        call print_number
        say " bytes"
        ret
.kilobytes:
        call divide_by_1024
        call print_number
        say "K"
        ret

; Divides DEHL. Changes B.
divide_by_1024:
        ld b,10
.halve: srl d
        rr e
        rr h
        rr l
        djnz .halve
        ret

print_file_count:
        ld hl,(file_count)
        push hl
        call print_word
        say " file"
        pop hl
        dec hl
        ld a,h
        or l
        ret z
        say "s"
        ret
