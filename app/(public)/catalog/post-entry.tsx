import Link from 'next/link'
import type { ReactNode } from 'react'
import { contentText, postPriceText } from '@/components/catalog/post-words'
import { formatDate } from '@/components/ui/format'
import { withQuery } from '@/components/ui/query'
import type { ShownPost } from '@/lib/catalog/posts/views'

const MOST_LABELS = 5

export function PostEntry({ post, isLab }: { post: ShownPost; isLab: boolean }): ReactNode {
  const { lowest_plan: plan, authors } = post
  const lang = post.language ?? undefined
  const byline = authors.slice(0, MOST_LABELS).join(', ') + (authors.length > MOST_LABELS ? ' and others' : '')
  const facts = [post.published_at && formatDate(post.published_at), byline, contentText(post)]
  return (
    <li className="grid grid-cols-1 gap-2 px-4 py-5 wrap-anywhere sm:px-5">
      <div>
        <h2 lang={lang} dir="auto" className="text-2xl leading-snug">
          <a href={post.url} className="hover:underline">
            {post.title}
          </a>
        </h2>
        <p className="text-[0.8125rem] text-muted empty:hidden">{facts.filter(Boolean).join(' · ')}</p>
      </div>
      <p lang={lang} dir="auto" className="leading-relaxed empty:hidden">
        {post.teaser || post.excerpt}
        {isCut(post) && ' …'}
      </p>
      <div className="flex flex-wrap items-baseline justify-between gap-x-6 gap-y-2">
        {plan ? (
          <p>
            <Link
              className="link font-medium"
              href={isLab ? `/dashboard/plans/${plan.slug}` : withQuery('/', { search: plan.name })}
            >
              Plan: {plan.name}
            </Link>
            <span className="text-muted"> · {postPriceText(plan.price)}</span>
          </p>
        ) : (
          <p className="text-muted">No listed plan gives all of this post.</p>
        )}
        <p className="flex flex-wrap gap-1.5 empty:hidden">
          {post.categories.slice(0, MOST_LABELS).map((category) => (
            <Link
              key={category}
              href={withQuery('/catalog', { category })}
              prefetch={false}
              rel="nofollow"
              className="rounded-sm bg-sunken px-2 py-1 text-xs text-muted hover:text-ink"
            >
              {category}
            </Link>
          ))}
        </p>
      </div>
    </li>
  )
}

function isCut({ teaser, is_teaser_automatic }: ShownPost): boolean {
  return teaser !== '' && is_teaser_automatic
}
