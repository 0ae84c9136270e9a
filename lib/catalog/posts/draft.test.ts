import { describe, expect, it } from 'vitest'
import { numberedWords } from '@/test/catalog'
import { readDraft } from './draft'
import { mergePost } from './merge'

const SITE = 'https://quay.example'
const draft = (fields: object) => readDraft({ url: '/blog/a', ...fields }, SITE)
const post = (fields: object) => mergePost(draft(fields), undefined, 150).post

describe("a post's HTML", () => {
  it.each([
    ['<p onclick="x()">Hi<script>alert(1)</script></p><style>p{}</style>', '<p>Hi</p>'],
    ['<a href=" JaVa&#115;cript:alert(1)">x</a><img src="data:text/html,x" onerror=y>', '<a>x</a><img>'],
    ['<div><p>&nbsp;</p><script>show()</script></div>', ''],
    ['<svg><a href="/x"><script>1</script></a></svg><iframe src="//a"><p>no</p></iframe>ok', 'ok'],
    ['<noscript><p title="</noscript><img src=x onerror=y>">', ''],
    ['<![CDATA[<img src=x onerror=y>]]><!-- <b> --><b>1 &lt; 2', '<b>1 &lt; 2</b>'],
    ['<img src="a.png" alt="&quot;><b>">', `<img src="${SITE}/blog/a.png" alt="&quot;&gt;&lt;b&gt;">`],
    ['<iframe src="//a"/>a<script src="/b" />b', 'ab'],
    ['<center>a</center><section>b</section>', '<div>a</div><div>b</div>'],
    ['<img src="data:," data-src="/a.png">', `<img src="${SITE}/a.png">`],
    ['<constructor>a\0\ud800\u2062b', 'a\uFFFDb'],
  ])('runs nothing, and is balanced: %s', (html, clean) => {
    expect(draft({ html }).body?.html).toBe(clean)
  })

  it('reads as text in paragraphs', () => {
    const html = '<h1>One</h1>\n <p>Two <b>th</b>ree &amp;\n four<br>five</p><ul><li>a<li>b</ul><pre> x\n  y</pre>'
    expect(draft({ html }).body?.text).toBe('One\n\nTwo three & four\nfive\n\na\nb\n\n x\n  y')
  })

  it('is refused by name if it is nested without end', () => {
    expect(() => draft({ html: '<b>'.repeat(5000) })).toThrow('html: Its tags are nested')
  })
})

describe("a post's address", () => {
  const keyOf = (url: string) => draft({ url }).address.addressKey

  it('is the same however it is spelt', () => {
    const spellings = ['/café', 'https://old.example/caf%c3%a9/?utm_source=x#top', 'quay.example/cafe\u0301', ' café ']
    expect(new Set(spellings.map(keyOf)).size).toBe(1)
    expect(new Set(['/?p=1', '/?p=2', '/a', '/A'].map(keyOf)).size).toBe(4)
  })

  it.each(['javascript:alert(1)', 'file:///etc/passwd', '/a%00b'])('may not be %s', (url) => {
    expect(() => draft({ url })).toThrow(/^url: /)
  })
})

describe('what the public sees', () => {
  it('is the first 150 words, and at most half of a short post', () => {
    expect(post({ text: numberedWords(1000) })).toMatchObject({
      teaser: numberedWords(150),
      teaserWords: 150,
      wordCount: 1000,
    })
    expect(post({ text: numberedWords(8) }).teaser).toBe(numberedWords(4))
    expect(post({ text: 'Secret' })).toMatchObject({ teaser: '', excerpt: '', title: 'a' })
    const text = '潮汐是海水在月球和太阳引力作用下产生的周期性运动'
    expect(post({ text }).teaser.length).toSatisfy((length: number) => length > 0 && length <= text.length / 2)
  })

  it('holds no more of the text through a summary, a teaser or a missing title', () => {
    const text = numberedWords(20)
    for (const fields of [
      { excerpt: text },
      { excerpt: `In short: ${numberedWords(18)} […]` },
      { teaser: `${text}!` },
      { teaser: `${numberedWords(19)}…` },
      { text: '', excerpt: text, media: [{ type: 'audio', url: 'a.mp3', transcript: text }] },
      {},
    ]) {
      const { title, excerpt, teaser } = post({ text, ...fields })
      expect([title, excerpt, teaser].join()).not.toContain('word11')
    }
  })

  it("keeps the publisher's own words, and then none of the text", () => {
    const written = { excerpt: 'Why tides shift.', teaser: 'A look at the moon.' }
    expect(post({ text: numberedWords(400), ...written })).toMatchObject({ ...written, teaserLimit: null })
    const { title, excerpt } = post({ text: numberedWords(400), teaser: written.teaser })
    expect([title, excerpt]).toEqual(['a', written.teaser])
  })

  it('has neither the address nor the transcript of a recording', () => {
    const media = [
      { type: 'audio', url: 'a.mp3', transcript: 'Said.', duration_seconds: 9 },
      { type: 'image', url: 'a.png' },
    ]
    expect(post({ media }).media).toEqual([
      { type: 'audio', duration_seconds: 9, has_transcript: true, transcript_words: 1 },
      { type: 'image', url: `${SITE}/blog/a.png`, has_transcript: false },
    ])
  })
})
