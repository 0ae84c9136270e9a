import Link from 'next/link'
import type { ComponentProps, ReactNode } from 'react'

const VARIANTS = {
  primary: 'bg-accent text-on-accent shadow-card hover:bg-accent-hover',
  secondary: 'border border-line-strong bg-surface text-ink shadow-card hover:bg-sunken',
  ghost: 'text-muted hover:bg-sunken hover:text-ink',
  /** Opens the question; `destructive` answers it. */
  danger: 'border border-line-strong bg-surface text-danger shadow-card hover:bg-danger-soft',
  destructive: 'bg-danger text-on-accent shadow-card hover:bg-danger/90',
}
const SIZES = { md: 'h-9 gap-2 px-3.5 text-sm', sm: 'h-7.5 gap-1.5 px-2.5 text-[0.8125rem]', icon: 'size-8' }

export interface ButtonLook {
  variant?: keyof typeof VARIANTS
  size?: keyof typeof SIZES
}

export function buttonClasses(variant: ButtonLook['variant'] = 'secondary', size: ButtonLook['size'] = 'md'): string {
  return `inline-flex shrink-0 items-center justify-center rounded-md font-sans font-medium whitespace-nowrap disabled:opacity-60 ${VARIANTS[variant]} ${SIZES[size]}`
}

export function Button({ variant, size, className = '', ...props }: ButtonLook & ComponentProps<'button'>): ReactNode {
  return <button type="button" className={`${buttonClasses(variant, size)} ${className}`} {...props} />
}

export function ButtonLink({
  variant,
  size,
  className = '',
  ...props
}: ButtonLook & ComponentProps<typeof Link>): ReactNode {
  return <Link prefetch={false} className={`${buttonClasses(variant, size)} ${className}`} {...props} />
}
