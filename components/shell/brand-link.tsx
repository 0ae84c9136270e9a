import Image from 'next/image'
import Link from 'next/link'
import type { ReactNode } from 'react'
import type { Brand } from './load-brand'

export function BrandLink({ brand, href, caption }: { brand: Brand; href: string; caption?: string }): ReactNode {
  return (
    <Link href={href} className="flex min-w-0 items-center gap-2.5 rounded-md">
      {brand.logoUrl ? (
        <Image
          src={brand.logoUrl}
          alt=""
          width={32}
          height={32}
          unoptimized
          className="h-8 w-auto max-w-24 shrink-0 rounded-md object-contain"
        />
      ) : (
        <span
          aria-hidden
          className="grid size-8 shrink-0 place-items-center rounded-md bg-accent pt-0.5 font-serif text-lg font-semibold text-on-accent"
        >
          {Array.from(brand.name.replace(/^the\s+/i, ''))[0]?.toUpperCase()}
        </span>
      )}
      <span className="min-w-0">
        <span className="line-clamp-2 font-serif text-lg leading-5.5 font-medium wrap-anywhere">{brand.name}</span>
        {caption && <span className="block truncate text-xs text-muted">{caption}</span>}
      </span>
    </Link>
  )
}
