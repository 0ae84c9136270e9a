import type { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { type PostAddress, readAddress, webUrl } from './address'
import { type Media, postInput } from './fields'
import { type Body, bodyOfText, cleanHtml } from './html'

/** A post that has been checked and cleaned. What is undefined keeps its stored value. */
export interface Draft extends Omit<z.output<typeof postInput>, 'url' | 'html' | 'text'> {
  address: PostAddress
  body: Body | undefined
}

/** Throws an error that names the field. It does the slow part of saving, so call it outside a transaction. */
export function readDraft(input: unknown, siteUrl: string): Draft {
  const { url, html, text, media, ...fields } = parseInput(postInput, input)
  const address = readAddress(url, siteUrl)
  const isBodyGiven = html !== undefined || text !== undefined
  const body = html ? cleanHtml(html, address.url) : isBodyGiven ? bodyOfText(text ?? '') : undefined
  return { ...fields, address, body, media: media?.map((one, index) => withWholeUrls(one, index, address.url)) }
}

function withWholeUrls(media: Media, index: number, baseUrl: string): Media {
  const whole = (field: 'url' | 'transcript_url', written: string): string => {
    const url = webUrl(written, baseUrl)
    if (!url) throw fieldError(`media.${index}.${field}`, 'Use an http or https address.')
    return url.href
  }
  const { url, transcript_url } = media
  return {
    ...media,
    url: whole('url', url),
    ...(transcript_url && { transcript_url: whole('transcript_url', transcript_url) }),
  }
}
