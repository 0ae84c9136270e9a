'use client'

import Link, { useLinkStatus } from 'next/link'
import { usePathname } from 'next/navigation'
import type { ReactNode } from 'react'

interface NavLinkProps {
  href: string
  /** Current at this very path only, not at those below it. */
  exact?: boolean
  className: string
  children: ReactNode
}

export function NavLink({ href, exact, className, children }: NavLinkProps): ReactNode {
  const path = usePathname()
  const isCurrent = path === href || (!exact && path.startsWith(`${href}/`))
  return (
    <Link href={href} prefetch={false} aria-current={isCurrent ? 'page' : undefined} className={className}>
      {children}
      <LoadingBar />
    </Link>
  )
}

function LoadingBar(): ReactNode {
  const { pending } = useLinkStatus()
  return pending && <span className="fixed inset-x-0 top-0 z-50 h-0.5 animate-pulse bg-accent" />
}
