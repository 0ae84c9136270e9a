import { ExternalLink } from 'lucide-react'
import type { ReactNode } from 'react'
import { type ButtonLook, buttonClasses } from '@/components/ui/button'

/** To a page of the membership system, if the publisher has named one. This page stays open for the way back. */
export function OutsideLink({
  href,
  variant,
  children,
}: ButtonLook & { href: string | null; children: string }): ReactNode {
  if (!href) return null
  return (
    <a href={href} target="_blank" rel="noreferrer" className={buttonClasses(variant)}>
      {children}
      <ExternalLink />
      <span className="sr-only">(opens in a new tab)</span>
    </a>
  )
}
