import { Download } from 'lucide-react'
import type { ReactNode } from 'react'
import { type ButtonLook, buttonClasses } from './button'

interface DownloadLinkProps extends ButtonLook {
  href: string
  /** The link's full name, where each row has one. */
  label?: string
  children: ReactNode
}

/** A plain anchor, because the router would fetch the file as if it were a page. */
export function DownloadLink({ href, label, variant, size, children }: DownloadLinkProps): ReactNode {
  return (
    <a href={href} aria-label={label} className={buttonClasses(variant, size)}>
      <Download />
      {children}
    </a>
  )
}
