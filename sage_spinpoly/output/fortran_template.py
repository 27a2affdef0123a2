"""The Fortran of an exported file. It does step by step what ``c_template.py`` does."""

from string import Template

STANDARD = "Fortran 2008"
COMMENT = "!"
NO_ROOM = "A or b is too small, b is missing, or the count does not fit into an integer."

USAGE = Template("""\
  use spinpoly_domain, only: spinpoly_constraints
  double precision, allocatable :: A(:, :), b(:)

  rows = spinpoly_constraints(N, two_S, d, w)          ! only counts; stop if rows < 0
  allocate(A(d, rows), b(rows))
  rows = spinpoly_constraints(N, two_S, d, w, A, b)

w has spinpoly_r = $r entries of double precision, and may be left out for a count. Each
constraint is a column of A, so that they read matmul(x, A) <= b. C sees the same memory as
rows of d entries, and can call the function as

  int spinpoly_constraints(int N, int two_S, int d, const double *w, double *A, double *b);""")

CODE = Template("""\
module spinpoly_domain
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: spinpoly_r, spinpoly_constraints, spinpoly_constraints_for_c

  integer, parameter :: spinpoly_r = $r
  integer, parameter :: R = spinpoly_r, reach = $reach, width = 2 * reach + 1
  integer, parameter :: no_sector = -1, few_states = -2, bad_weights = -3, no_room = -4
  integer, parameter :: dp = c_double, long = c_long_long

  ! Sums of these numbers can pass the range of a default integer.
  type :: sector
    integer(long) :: K, J, d
  end type sector

  ! A column of the table is one entry. First comes its 2S, where R - 1 stands for all higher
  ! spins too. Then come drop(K - reach) to drop(K + reach), the same around J, and the R costs.
  integer, parameter :: at_K = 2 + reach, at_J = at_K + width, first_cost = 2 + 2 * width
  integer, save :: table(1 + 2 * width + R, $entries)

$table

contains

  pure integer(long) function binomial(n, k)
    integer(long), intent(in) :: n, k
    integer(long) :: i
    binomial = 1
    do i = 1, k
      binomial = binomial * (n - k + i) / i
    end do
  end function binomial

  ! If all orbitals are filled alike, there is one state. Otherwise there are at least d, so
  ! Weyl's formula for their number is needed only where it is small.
  pure logical function has_R_states(s)
    type(sector), intent(in) :: s
    integer(long) :: states
    if (s%K == s%d .or. s%J - s%K == s%d .or. s%J == 0) then
      states = 1
    else if (s%d >= R) then
      has_R_states = .true.
      return
    else
      states = (s%J - s%K + 1) * binomial(s%d + 1, s%K) * binomial(s%d + 1, s%J + 1) / (s%d + 1)
    end if
    has_R_states = states >= R
  end function has_R_states

  ! A NaN fails each test.
  pure logical function are_weights(w)
    real(dp), intent(in) :: w(:)
    are_weights = .false.
    if (size(w) /= R) return
    are_weights = all(w >= eoshift(w, 1) - 1e-12_dp) .and. abs(sum(w) - 1) <= 1e-6_dp
  end function are_weights

  ! Whether an entry is one for this spin, and has a term in this sector.
  pure logical function applies(s, entry)
    type(sector), intent(in) :: s
    integer, intent(in) :: entry(:)
    integer :: k
    applies = .false.
    if (entry(1) /= min(s%J - s%K, R - 1_long)) return
    do k = -reach, reach
      if (is_term(s, s%K + k, entry(at_K + k))) applies = .true.
      if (is_term(s, s%J + k, entry(at_J + k))) applies = .true.
    end do
  end function applies

  pure logical function is_term(s, i, drop)
    type(sector), intent(in) :: s
    integer(long), intent(in) :: i
    integer, intent(in) :: drop
    is_term = drop /= 0 .and. i > 0 .and. i < s%d
  end function is_term

  ! Add drop * (x_1 + ... + x_i) to a left side, and drop * top(i) to its right side.
  pure subroutine add_sum(s, i, drop, left, bound)
    type(sector), intent(in) :: s
    integer(long), intent(in) :: i
    integer, intent(in) :: drop
    real(dp), intent(inout) :: left(:), bound
    if (.not. is_term(s, i, drop)) return
    left(1:i) = left(1:i) + drop
    bound = bound + real(drop * (min(i, s%K) + min(i, s%J)), dp)
  end subroutine add_sum

  subroutine fill(s, w, A, b)
    type(sector), intent(in) :: s
    real(dp), intent(in) :: w(R)
    real(dp), intent(out) :: A(:, :), b(:)
    integer(long) :: i
    integer :: n, e, k
    A = 0
    b = 0
    A(1, 1) = 1  ! x_1 <= 2
    b(1) = 2
    n = 1
    do i = s%K + 1, s%J - 1
      n = n + 1
      call add_sum(s, i, 1, A(:, n), b(n))
    end do
    n = n + 1
    A(s%d, n) = -1  ! -x_d <= 0
    do e = 1, size(table, 2)
      if (.not. applies(s, table(:, e))) cycle
      n = n + 1
      do k = -reach, reach
        call add_sum(s, s%K + k, table(at_K + k, e), A(:, n), b(n))
        call add_sum(s, s%J + k, table(at_J + k, e), A(:, n), b(n))
      end do
      b(n) = b(n) - sum(table(first_cost:, e) * w)
    end do
  end subroutine fill

  integer function spinpoly_constraints(N, two_S, d, w, A, b) result(rows)
    integer, intent(in) :: N, two_S, d
    real(dp), intent(in), optional :: w(:)
    real(dp), intent(inout), optional :: A(:, :), b(:)
    type(sector) :: s
    integer(long) :: total
    integer :: e

    rows = no_sector
    if (d < 1 .or. two_S < 0 .or. N < two_S) return
    s = sector((N - two_S) / 2, (N - two_S) / 2 + two_S, d)
    if (s%K + s%J /= N .or. s%J > s%d) return

    rows = few_states
    if (.not. has_R_states(s)) return

    rows = bad_weights
    if (present(w)) then
      if (.not. are_weights(w)) return
    else if (present(A)) then
      return
    end if

    rows = no_room
    total = max(two_S + 1_long, 2_long)  ! Pauli's constraints
    do e = 1, size(table, 2)
      if (applies(s, table(:, e))) total = total + 1
    end do
    if (total > huge(rows)) return
    if (present(A)) then
      if (.not. present(b)) return
      if (size(A, 1) < d .or. size(A, 2) < total .or. size(b) < total) return
      call fill(s, w / sum(w), A(1:d, 1:total), b(1:total))
    end if
    rows = int(total)
  end function spinpoly_constraints

  ! The same for callers in C, who pass NULL for what they leave out.
  integer(c_int) function spinpoly_constraints_for_c(N, two_S, d, w, A, b) result(rows) &
      bind(C, name="spinpoly_constraints")
    integer(c_int), value :: N, two_S, d
    type(c_ptr), value :: w, A, b
    real(dp), pointer :: weights(:), left(:, :), bounds(:)
    nullify(weights, left, bounds)  ! a null pointer counts as an argument that is left out
    if (c_associated(w)) call c_f_pointer(w, weights, [R])
    rows = int(spinpoly_constraints(int(N), int(two_S), int(d), weights), c_int)
    if (rows < 0 .or. .not. c_associated(A)) return
    call c_f_pointer(A, left, [d, rows])
    if (c_associated(b)) call c_f_pointer(b, bounds, [rows])
    rows = int(spinpoly_constraints(int(N), int(two_S), int(d), weights, left, bounds), c_int)
  end function spinpoly_constraints_for_c

end module spinpoly_domain
""")
